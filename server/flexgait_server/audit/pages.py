"""The audit log's page."""

from flexgait_server.site.page import Page

PAGES = [Page("/audit", "Audit log", "audit/audit.html", menu="main", order=90, roles=["admin"])]
