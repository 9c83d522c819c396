"""Reading a session back: its recording, the units of its channels, and what governed it."""
