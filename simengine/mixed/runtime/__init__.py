"""Parameters, caches, kernels and threads. Speed lives here, and not in the science."""
