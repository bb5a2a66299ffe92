"""Showing the line at fault in a TOML file, and its right form."""
