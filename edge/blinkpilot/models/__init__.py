"""Recipes, bundles and the recognisers that run them."""
