"""What the commands share: options, settings, signals and exit codes."""
