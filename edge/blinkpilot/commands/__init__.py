"""One module for each command: `configure(parser)` adds its arguments, `execute(args)` runs it."""
