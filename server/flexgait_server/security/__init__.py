"""Accounts, credentials, and the checks that every request passes."""
