"""The server's side of running sessions, and the stream to their viewers."""
