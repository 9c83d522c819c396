"""Processes that do the heavy work, so that the server's own never does; and jobs, which track it."""
