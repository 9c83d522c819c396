"""What helps an engineer to choose gains: suggestions, linear models, and springs identified from a walk."""
