"""The observers that `Estimator` chooses among. `catalog` lists them, and `base` is their interface."""
