"""The sources of sessions. `runner.loop` opens the one that a session's inputs are for."""
