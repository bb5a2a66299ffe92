"""One module for each program's layout."""
