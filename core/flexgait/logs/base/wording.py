"""Small pieces of messages."""

from collections.abc import Sequence


def listed(names: Sequence[str], most: int = 6) -> str:
    """`a, b, c and 4 more`."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def counted(count: int, noun: str) -> str:
    """`1 hole`, `1,200 holes`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
