"""Gaits planned for a patient: planned and rehearsed in a job, then approved like a tuning."""
