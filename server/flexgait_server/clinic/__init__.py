"""A patient's record as a whole: progress, the report, export and erasure."""
