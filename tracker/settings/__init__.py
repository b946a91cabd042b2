"""Every table of the settings, reading the file, and the profiles."""
