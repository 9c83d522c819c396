"""Sensor faults of every kind, put into the logs of several robots."""
