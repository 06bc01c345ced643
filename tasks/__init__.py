"""Each stage as a thin Prefect task."""
