"""The commands that set plans side by side."""
