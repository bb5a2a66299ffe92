"""Samples in, filtered windows out. Everything here is causal, stateful and independent of chunking."""
