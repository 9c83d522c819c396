"""Users, their credentials and roles, and the checks that every request passes."""
