"""The pages of users, their passwords and their tokens."""

from flexgait_server.site.page import Page

PAGES = [
    Page("/users", "Users", "accounts/users.html", menu="main", order=80, roles=["admin"]),
    Page("/password", "Change password", "accounts/password.html", menu="account", order=10),
    Page("/tokens", "API tokens", "accounts/tokens.html", menu="account", order=20),
]
