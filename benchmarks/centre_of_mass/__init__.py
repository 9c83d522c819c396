"""The figures of docs/centre-of-mass.md: `python -m benchmarks.centre_of_mass` rewrites them."""
