"""The database: everything but the samples."""
