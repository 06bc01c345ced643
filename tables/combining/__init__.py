"""Tables put together from several sources, and the settings that change their rows."""
