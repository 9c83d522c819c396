"""What runs in a session's own process, and what the server and it say to each other. It sees no database."""
