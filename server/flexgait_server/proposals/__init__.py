"""How a change of tuning gets from an engineer to a patient, and back if it proves unsafe.

Whatever changes a patient's versions or proposals calls `versions.lock` first, and does all its work in one
transaction with its audit entry.
"""
