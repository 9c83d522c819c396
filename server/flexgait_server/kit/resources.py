"""Where the files that are not Python lie: inside the wheel, or else in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parents[1]

WEB = _ROOT / "web"
MIGRATIONS = _ROOT / "alembic"
