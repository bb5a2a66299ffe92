"""The parser that every text format shares."""
