"""The daemon's socket, through which other processes watch it, stop it and lock it."""
