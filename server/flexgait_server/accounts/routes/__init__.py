"""The routes of signing in, of users and of tokens."""
