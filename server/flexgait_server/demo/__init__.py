"""What `flexgait demo` sets up."""
