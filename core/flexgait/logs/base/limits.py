"""What a log may hold. A two-hour session at 1 kHz is 7.2 million rows of some 220 columns: 30 GB as CSV."""

from flexgait.errors import LogError

MOST_FILE_BYTES = 128 << 30
MOST_COLUMNS = 4096
MOST_LINE_CHARACTERS = 1 << 20
MOST_RECORD_BYTES = 256 << 20  # one chunk or message of a bag, once decompressed
MOST_HEADER_FIELDS = 64  # of a bag's record; any more are not read
MOST_NESTING = 8  # of a JSON message
MOST_WORDS = 256  # different ones in a column of words
MOST_MESSAGE_BYTES = 1 << 20  # of a ROS message that is read
MOST_MESSAGE_VALUES = 100_000  # of a JSON message
MOST_FILLED_CELLS = 500  # that a text table's rows lack, on average

MOST_DAYS = 7
MOST_RATE_HZ = 20_000
MOST_TIME_S = 1e12  # beyond it, float64 no longer tells one sample's time from the next

_MOST_GROWTH = 200
_ALWAYS_UNPACKED_BYTES = 8 << 20

PREVIEW_ROWS = 2000


class BeyondLimit(LogError):
    """The log is larger than what is read."""


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise BeyondLimit(f"The log has {count:,} columns; the limit is {MOST_COLUMNS:,}.")


def most_unpacked(file_bytes: int) -> int:
    """How many bytes a file may unpack to. That keeps the work in proportion to its size."""
    return min(MOST_FILE_BYTES, max(_MOST_GROWTH * file_bytes, _ALWAYS_UNPACKED_BYTES))


def most_values(file_bytes: int) -> int:
    """A value counts as two bytes, the least that it takes as text."""
    return most_unpacked(file_bytes) // 2


def check_values(count: int, file_bytes: int) -> None:
    if count > (most := most_values(file_bytes)):
        raise BeyondLimit(f"It unpacks to {count:,} values; the limit for its size is {most:,}.")


class Allowance:
    """How much of something one pass over a file may still unpack."""

    def __init__(self, most: int, things: str) -> None:
        self._most, self._things, self._spent = most, things, 0

    def spend(self, amount: int) -> None:
        self._spent += amount
        if self._spent > self._most:
            raise BeyondLimit(f"It unpacks to over {self._most:,} {self._things}, the limit for its size.")


def chunk_rows(columns: int) -> int:
    """Rows to handle at once: enough to spread the overhead, few enough for some 16 MB."""
    return min(16384, (2 << 20) // max(columns, 1))
