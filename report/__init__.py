"""A stored run, to HTML and Excel."""
