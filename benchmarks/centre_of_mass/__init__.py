"""The figures of docs/methods/centre-of-mass.md: `python -m benchmarks.centre_of_mass` rewrites them."""
