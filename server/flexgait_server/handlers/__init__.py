"""Handlers of the hooks in `flexgait_server.hooks`. Every module here is found by itself."""
