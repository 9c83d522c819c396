"""The bedside, and a patient's record as a whole: its overview, export and erasure."""
