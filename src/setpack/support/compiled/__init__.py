"""Compiling with numba, and the machine instructions that kernels use."""
