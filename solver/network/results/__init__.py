"""Arrays to tables in the user's names, and back."""
