"""The controller as a C library, and the way to a C loop that runs it. See docs/engineer/c-library.md."""

from flexgait.embedded.bridge import Bridge
from flexgait.embedded.export import export_c

__all__ = ["Bridge", "export_c"]
