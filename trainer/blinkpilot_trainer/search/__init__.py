"""Searching mixtures of features and a classifier's settings."""
