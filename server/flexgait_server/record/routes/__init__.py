"""The routes of notes, of observations and of scores."""
