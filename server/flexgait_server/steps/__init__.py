"""A session's steps, activities, totals and alerts."""
