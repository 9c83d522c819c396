"""Sessions from uploaded logs."""
