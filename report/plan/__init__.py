"""One run, to HTML and Excel."""
