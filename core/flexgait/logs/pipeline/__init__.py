"""From the rows of a source to a table: SI values on one clock, with the faults noted."""
