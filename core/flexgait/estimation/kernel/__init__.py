"""The compiled estimator: its records, and the steps that `tick.update` takes on each sample."""
