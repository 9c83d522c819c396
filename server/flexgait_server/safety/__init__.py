"""A robot's failures and safe stops, and resuming its walk."""
