"""What solves an auction while the kernels are being compiled. Nothing here imports numba."""
