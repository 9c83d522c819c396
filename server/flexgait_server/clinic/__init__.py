"""The clinical side of the server: steps, notes, progress, reports, and a patient's data as a whole."""
