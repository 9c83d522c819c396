"""Measure, and rewrite each table of the page between its `<!-- NAME -->` and `<!-- end -->`."""

import argparse
import os
from pathlib import Path

from benchmarks.centre_of_mass import closed_loop, laboratory, wrong_masses
from benchmarks.tables import DOCS, markdown, write_table

PAGE = DOCS / "methods" / "centre-of-mass.md"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    data = Path(os.environ.get("FLEXGAIT_DATA", ""))
    tables = {
        "wrong-masses": wrong_masses.rows,
        "laboratory": lambda: laboratory.rows(data),
        "closed-loop": closed_loop.rows,
    }
    parser.add_argument("--only", choices=tables, help="measure this table alone")
    only = parser.parse_args().only
    if only in (None, "laboratory") and not (data / "walking-c3d").is_dir():
        parser.error("FLEXGAIT_DATA must name the folder of public recordings")
    for name in [only] if only else tables:
        heading, *rows = tables[name]()
        table = markdown(heading, rows)
        print(table)
        write_table(PAGE, name, table)


if __name__ == "__main__":
    main()
