"""An action happens once, when it was meant, or not at all. docs/engineer/api.md gives the headers."""
