"""The pages of docs/reference/, as the code now gives them."""

from pathlib import Path

from tools.references import commands, library, routes, signals, tuning_keys

FOLDER = Path(__file__).parents[2] / "docs" / "reference"
PAGES = {
    "commands": commands.blocks,
    "library": library.blocks,
    "routes": routes.blocks,
    "signals": signals.blocks,
    "tuning-keys": tuning_keys.blocks,
}
_NOTICE = "<!-- `make docs` writes this page from the code. Do not edit it. -->"


def page(name: str) -> str:
    return "\n\n".join(block.strip() for block in (_NOTICE, *PAGES[name]())) + "\n"
