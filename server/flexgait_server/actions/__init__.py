"""An action happens once, when it was meant, or not at all. docs/api.md gives the headers."""
