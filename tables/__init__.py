"""Files as people save them, read into validated tables."""
