"""Running the loop's jobs on Dask."""
