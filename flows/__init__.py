"""The Prefect flow and its local server."""
