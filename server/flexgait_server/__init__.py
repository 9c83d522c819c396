"""The command line, the web server and the store."""
