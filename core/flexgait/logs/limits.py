"""What a log may hold. A two-hour session at 1 kHz is 7.2 million rows of some 220 columns: 30 GB as CSV."""

from flexgait.errors import LogError

MOST_FILE_BYTES = 128 << 30
MOST_COLUMNS = 4096
MOST_LINE_CHARACTERS = 1 << 20
MOST_RECORD_BYTES = 256 << 20  # one chunk or message of a bag, once decompressed
MOST_NESTING = 8  # of a JSON message
MOST_WORDS = 256  # different ones in a column of words
MOST_MAPPING_BYTES = 1 << 20

PREVIEW_ROWS = 2000


class BeyondLimit(LogError):
    """The log is larger than what is read."""


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise BeyondLimit(f"The log has {count:,} columns; the limit is {MOST_COLUMNS:,}.")


def chunk_rows(columns: int) -> int:
    """Rows to handle at once: enough to spread the overhead, few enough for some 16 MB."""
    return min(16384, (2 << 20) // max(columns, 1))
