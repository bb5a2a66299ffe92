"""Labelled examples, and ways to split them."""
