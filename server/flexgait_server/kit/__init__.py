"""Small things that every part of the server uses. It sees no database and no web."""
