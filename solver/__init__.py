"""The mathematics, on arrays: no files, no printing, no Prefect."""
