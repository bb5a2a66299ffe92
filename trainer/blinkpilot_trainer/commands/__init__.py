"""The commands that need the trainer. Each has `configure(parser)` and `execute(args)`."""
