"""Simulated walks: the choices for one, its start, and the commands that it takes."""
