"""Every tuning key. `python -m tools.tuning_keys FILE` writes the page."""

import sys
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from flexgait_server.tuning.views import TunableView, schema_view

_HEAD = """# Tuning keys

`GET /api/tuning/schema` and `flexgait.tuning.SCHEMA` give the same.
Values are in SI units, and both legs share them.
"""


def _table(head: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *rows))


def _key_table(tunables: Iterable[TunableView]) -> str:
    rows = ([f"`{t.key}`", t.unit, f"{t.low:g} to {t.high:g}", f"{t.default:g}", t.effect] for t in tunables)
    return _table(["key", "unit", "bounds", "default", "raising it"], rows)


def _defaults_by_joint(tunables: list[TunableView]) -> str:
    joints = {prefix: list(gains) for prefix, gains in groupby(tunables, lambda t: t.key.rpartition(".")[0])}
    names = [f"`{_gain(tunable)}`" for tunable in next(iter(joints.values()))]
    rows = ([f"`{prefix}`", *(f"{gain.default:g}" for gain in gains)] for prefix, gains in joints.items())
    return _table(["defaults of", *names], rows)


def _gain(tunable: TunableView) -> str:
    return tunable.key.rpartition(".")[2]


def _sections() -> Iterator[str]:
    schema = schema_view()
    gains = {_gain(t): t for t in schema if t.joint}
    yield "A joint's key is its row's prefix, then one of these gains, as in `joints.frontal_hip.k_link`.\n"
    rows = ([f"`{name}`", t.unit, f"{t.low:g} to {t.high:g}", t.effect] for name, t in gains.items())
    yield _table(["gain", "unit", "bounds", "raising it"], rows)
    for title, members in groupby(schema, lambda tunable: tunable.group_title):
        group = list(members)
        yield f"### {title}\n"
        if of_joints := [tunable for tunable in group if tunable.joint]:
            yield _defaults_by_joint(of_joints)
        if others := [tunable for tunable in group if not tunable.joint]:
            yield _key_table(others)


def page() -> str:
    return "\n".join([_HEAD, *_sections()])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page())
