"""Estimate and compensate the bending of a walking exoskeleton."""
