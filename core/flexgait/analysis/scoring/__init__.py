"""Estimates and walks judged against motion capture, or against a simulator's truth."""
