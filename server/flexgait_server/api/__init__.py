"""What all routes share: their dependencies, bodies, paging, files and errors."""
