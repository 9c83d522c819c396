"""A session's steps, totals and alerts."""
