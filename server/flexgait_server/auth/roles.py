"""The three roles."""

from enum import StrEnum


class Role(StrEnum):
    PHYSIOTHERAPIST = "physiotherapist"
    ENGINEER = "engineer"
    ADMIN = "admin"
