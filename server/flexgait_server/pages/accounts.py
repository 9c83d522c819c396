"""Users, their passwords and tokens, and the audit log."""

from flexgait_server.pages import Page

PAGES = [
    Page("/users", "Users", "users", menu="main", order=80, roles=["admin"]),
    Page("/audit", "Audit log", "audit", menu="main", order=90, roles=["admin"]),
    Page("/password", "Change password", "password", menu="account", order=10),
    Page("/tokens", "API tokens", "tokens", menu="account", order=20),
]
