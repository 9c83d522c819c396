"""Every tuning key, and the gains of the observers that are not tuned."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from benchmarks.tables import markdown
from flexgait.estimation import OBSERVERS
from flexgait.tuning import SCHEMA, Tunable
from flexgait_server.tuning.wording import group_order, group_title, joint_of

_INTRODUCTION = """
# Tuning keys

A [tuning](../engineer/tuning.md) gives a number to each of these keys. Values are in SI units, and both legs
share them. The bounds only keep out nonsense: values within them can still make the robot fall, which is what
a rehearsal looks for. `GET /api/tuning/schema` and `flexgait.tuning.SCHEMA` give programs the same list.
The defaults are the built-in exoskeleton's. [Another robot](../methods/bipeds.md) gets its own.

## The gains of a joint

Every joint has gains of these kinds. A key is a prefix from one of the tables of defaults below, and then the
gain, as in `joints.frontal_hip.k_link`.
"""
_OBSERVERS = """
## Gains of the other observers

These are no part of a tuning. They are given to an [observer](../methods/observers.md) when a log is analysed
with it. The gains of `cascade` and `smoothed` are the `observer.*` keys, without that prefix.
"""


def _bounds(tunable: Tunable) -> str:
    return f"{tunable.low:g} to {tunable.high:g}"


def _gain(tunable: Tunable) -> str:
    return f"`{tunable.key.rpartition('.')[2]}`"


def _key_table(tunables: Iterable[Tunable]) -> str:
    rows = ([f"`{t.key}`", t.unit, _bounds(t), f"{t.default:g}", t.effect] for t in tunables)
    return markdown(["key", "unit", "bounds", "default", "raising it"], rows)


def _defaults_by_joint(tunables: list[Tunable]) -> str:
    joints = {prefix: list(gains) for prefix, gains in groupby(tunables, lambda t: t.key.rpartition(".")[0])}
    rows = ([f"`{prefix}`", *(f"{gain.default:g}" for gain in gains)] for prefix, gains in joints.items())
    return markdown(["defaults of", *map(_gain, next(iter(joints.values())))], rows)


def blocks() -> Iterator[str]:
    tunables = sorted(SCHEMA.values(), key=lambda tunable: group_order(tunable.group))
    gains = dict.fromkeys((_gain(t), t.unit, _bounds(t), t.effect) for t in tunables if joint_of(t.key))
    yield _INTRODUCTION
    yield markdown(["gain", "unit", "bounds", "raising it"], gains)
    for title, members in groupby(tunables, lambda tunable: group_title(tunable.group)):
        group = list(members)
        yield f"## {title}"
        if of_joints := [tunable for tunable in group if joint_of(tunable.key)]:
            yield _defaults_by_joint(of_joints)
        if others := [tunable for tunable in group if not joint_of(tunable.key)]:
            yield _key_table(others)
    yield _OBSERVERS
    for kind in OBSERVERS.values():
        if kind.gains and not kind.tuned:
            yield from (f"### `{kind.name}`", _key_table(kind.gains))
