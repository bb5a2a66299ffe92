"""What a recipe fits before its classifier. A step is one module, listed in registry.STEPS; see fitting.py."""
