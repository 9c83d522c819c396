"""The frame that every page shares, the static files, the API's own page and the health check."""
