"""A whole log through the estimator and the analysers, for `analyze` and for the server alike."""
