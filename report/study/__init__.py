"""The runs of a study side by side, to HTML and Excel."""
