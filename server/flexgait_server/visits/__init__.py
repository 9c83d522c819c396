"""Visits in figures, and which way a course of treatment is going."""
