"""What any page is made of: templates, tables, charts and maps."""
