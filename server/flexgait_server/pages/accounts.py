"""Users, their passwords and tokens, and the audit log."""

from flexgait_server.pages import Page

PAGES = [
    Page(
        "/users", "Users", "accounts/users.html", "accounts/users.js", menu="main", order=80, roles=["admin"]
    ),
    Page(
        "/audit",
        "Audit log",
        "audit/audit.html",
        "audit/audit.js",
        "audit/audit.css",
        menu="main",
        order=90,
        roles=["admin"],
    ),
    Page(
        "/password",
        "Change password",
        "accounts/password.html",
        "accounts/password.js",
        menu="account",
        order=10,
    ),
    Page("/tokens", "API tokens", "accounts/tokens.html", "accounts/tokens.js", menu="account", order=20),
]
