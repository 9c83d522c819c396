"""How a tuning gets from an engineer to a patient. docs/engineer/tuning.md tells the way.

Whatever changes a patient's versions or proposals calls `versions.lock` first, and does all its work in one
transaction with its audit entry.
"""
