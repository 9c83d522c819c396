"""A gait that is played from a table, one row a tick."""

from typing import NamedTuple

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, records
from flexgait.gait.reference import FootReference, Reference


class Playhead:
    row: int
    stopping: bool


class Cue:
    """The row that follows this one."""

    onward: int
    to_stop: int


class Script(NamedTuple):
    playhead: Records[Playhead]
    cues: Records[Cue]
    references: Records[Reference]
    feet: Records[FootReference]  # two to a row


def blank_script(rows: int = 0) -> Script:
    """A built-in gait has no rows."""
    return Script(
        records(Playhead), records(Cue, rows), records(Reference, rows), records(FootReference, 2 * rows)
    )


@inline
def play(script: Script, moving: bool, reference: Records[Reference], feet: Records[FootReference]) -> None:
    head = script.playhead[0]
    if moving:
        cue = script.cues[head.row]
        head.row = cue.to_stop if head.stopping else cue.onward
    reference[0] = script.references[head.row]  # type: ignore[index]
    for index in range(2):
        feet[index] = script.feet[2 * head.row + index]  # type: ignore[index]
