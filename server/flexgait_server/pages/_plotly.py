"""Plotly's script, from the installed package, less the kinds of plot that no page draws.

The whole bundle sets up some fifty kinds, maps and 3D among them, which takes a browser over a second.
Its bundler writes each module after those that it needs. So the core, which includes `scatter`, comes
first, and all that follows it serves the other kinds.
"""

import re
from importlib.util import find_spec
from pathlib import Path

# The last module: `var p=core();p.register([bar(),box(),…]);m.exports=p});return index();`
_INDEX = re.compile(
    rb"=(?P<core>[\w$]+)\(\);[\w$]+\.register\(\[(?:[\w$]+\(\),?){20,}\]\);"
    rb"[\w$]+\.exports=[\w$]+\}\);return [\w$]+\(\);"
)
_LICENCES_AT_MOST = 50_000  # bytes after the last module
# Chromium then compiles it on another thread as it arrives, and not bit by bit during the first plot.
COMPILE_HINT = b"//# allFunctionsCalledOnLoad\n"


def plotly_folder() -> Path:
    spec = find_spec("plotly")  # Importing it would slow the start for nothing.
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("The plotly package is not installed.")
    return Path(spec.origin).parent / "package_data"


def scatter_only(bundle: bytes) -> bytes:
    """A bundle that is laid out in another way is left whole."""
    index = _INDEX.search(bundle, max(len(bundle) - _LICENCES_AT_MOST, 0))
    core = index and re.search(rb"var %s=([\w$]+)\(\(" % re.escape(index["core"]), bundle)
    after = core and re.compile(rb"\}\);var [\w$]+=%s\(\(" % re.escape(core[1])).search(bundle, core.end())
    if not (index and after):
        return bundle
    trimmed = b"%s});return %s();%s" % (bundle[: after.start()], index["core"], bundle[index.end() :])
    return COMPILE_HINT + trimmed
