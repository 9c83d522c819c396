"""A patient's plan: a routine with its settings, from which the next visit starts."""
