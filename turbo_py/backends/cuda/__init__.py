"""The host of the CUDA engine."""
