"""Stored robots, and the server's end of their link."""
