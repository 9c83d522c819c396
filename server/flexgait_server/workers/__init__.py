"""Processes that run the core, so that the server's own process never does."""
