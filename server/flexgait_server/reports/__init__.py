"""Reports of a session, a visit and a course, and a visit as plain text."""
