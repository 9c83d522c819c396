"""Uploading a log, and analysing it again with a correction."""
