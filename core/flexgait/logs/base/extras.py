"""Optional dependencies."""

from importlib import import_module
from types import ModuleType

from flexgait.errors import LogError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module, or say which extra installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise LogError(f"{purpose} needs an optional package: pip install 'flexgait[{extra}]'.") from error
