"""The tables. Every module here is found by itself; a change needs a migration (docs/architecture.md)."""
