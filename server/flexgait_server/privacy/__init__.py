"""What an engineer may read of the files that a clinician uploaded.

Any text in such a file could name the patient: a cell, a column's heading, a name in the robot's profile.
It is all stored as it came, and screened as it is read, so the rule holds for old sessions too.
"""
