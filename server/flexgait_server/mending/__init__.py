"""Mending mistakes: leaving a session out, or moving it to the right patient."""
