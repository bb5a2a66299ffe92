"""Recipes, bundles, and what a model must show before it may drive."""
