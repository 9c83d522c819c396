"""The database: everything but the samples. Each feature declares its own tables."""
