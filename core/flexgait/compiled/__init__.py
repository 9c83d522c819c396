"""What the per-sample code is written with: numba decorators, vectors, rotations and records."""
