"""The server's side of a session: its process, its row, and the stream to its viewers."""
