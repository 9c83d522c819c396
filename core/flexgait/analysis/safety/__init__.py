"""What a controller reports of its sensors and of its safe stops, read from `mode` and `health.*`."""
