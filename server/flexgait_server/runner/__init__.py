"""What runs inside a session's own process: source, core, analysers and recorder. It sees no database."""
