"""One reader for each file format. `detect.open_source` picks it."""
