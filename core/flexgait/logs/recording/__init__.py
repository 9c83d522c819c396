"""Sessions on disk: appended as they run, compacted when they end, recovered after a crash."""
