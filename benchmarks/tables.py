"""Measured figures as Markdown tables, printed or written into the manual."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
_END = "<!-- end -->"


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def markdown(heading: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (heading, ["---"] * len(heading), *rows))


def write_table(page: Path, name: str, table: str) -> None:
    """Replace what stands between `<!-- NAME -->` and `<!-- end -->`."""
    before, opening, rest = page.read_text("utf-8").partition(f"<!-- {name} -->\n")
    old, end, after = rest.partition(_END)
    if not end or "<!--" in old:
        raise LookupError(f"{page} has no place for the table {name!r}.")
    page.write_text(f"{before}{opening}{table}{end}{after}", "utf-8")
