"""The API. Every module here defines a `router`, and is found by itself."""
