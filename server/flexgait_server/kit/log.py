"""The server's log. It holds ids, never names, secrets, addresses of pages or request bodies."""

import logging
import traceback
from types import TracebackType

_ExcInfo = tuple[type[BaseException], BaseException, TracebackType | None] | tuple[None, None, None]


class PrivateFormatter(logging.Formatter):
    """Gives an exception's type and stack but not its message, which may quote a patient's record."""

    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None  # another handler may have left its own account there
        return super().format(record)

    def formatException(self, ei: _ExcInfo) -> str:
        error = ei[1]
        parts: list[str] = []
        while error is not None and len(parts) < 5:
            stack = "".join(traceback.format_tb(error.__traceback__))
            parts.append(f"{stack}{type(error).__module__}.{type(error).__qualname__}")
            inner = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else None
            error = inner or error.__cause__ or error.__context__
        return "\ncaused by\n".join(parts)


def log_to_stderr(level: int = logging.INFO) -> None:
    """Send this process's log to standard error. Libraries report warnings only."""
    handler = logging.StreamHandler()
    handler.setFormatter(PrivateFormatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("flexgait_server").setLevel(level)
