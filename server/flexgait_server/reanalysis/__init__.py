"""A stored session, seen again through other observers or other gains. The session is only read."""
