"""What the puppet plays: seats and leans that are no fall, and falls that a seat or a lean could hide."""

from dataclasses import dataclass, replace

from benchmarks.activities.puppet import Move, Puppet
from flexgait.model import Robot
from flexgait.table import Table

_STAND = Move(2.0)


@dataclass(frozen=True)
class Scene:
    """`seat` and `depth` are as for `Puppet`."""

    moves: tuple[Move, ...]
    seat: Move | None = None
    depth: float = 0.03

    def play(self, robot: Robot, seed: int = 0, haste: float = 1.0) -> Table:
        """`haste` speeds up all but the first move."""
        first, *rest = self.moves
        moves = [first, *(replace(move, seconds=move.seconds / haste) for move in rest)]
        return Puppet(robot, self.seat, self.depth).play(moves, seed)


def _held(move: Move, seconds: float = 1.5) -> tuple[Move, Move]:
    return move, replace(move, seconds=seconds)


def _sits(thigh: float, shank: float, lean: float, seconds: float, *then: Move) -> Scene:
    """Down on to a seat, and upright on it."""
    lowest = Move(seconds, thigh, lean, shank)
    return Scene((_STAND, lowest, *_held(Move(1.2, thigh, 0, shank)), *then), lowest)


def _rises(thigh: float, shank: float, lean: float) -> tuple[Move, ...]:
    return Move(1.2, thigh, lean, shank), Move(0.8, thigh - 12, lean), *_held(Move(1.6))


def _seated(*then: Move) -> Scene:
    """On a deep seat, from the start."""
    upright = Move(2.0, 90, 0, 0)
    return Scene((upright, *then), upright, depth=0.28)


def _pushed(forward: float, leftward: float, pose: Move = _STAND) -> tuple[Move, ...]:
    return replace(pose, seconds=0.6, push=(forward, leftward)), replace(pose, seconds=3.0)


_HALF_SEATED, _SITTING = Move(1.5, 50, 30), Move(1.0, 90, 0, 0)

SAFE = {
    "a stool, and up again": _sits(75, 33, 35, 2.5, *_rises(75, 33, 35)),
    "a perch, and up again": _sits(55, 25, 25, 2.0, *_rises(55, 25, 25)),
    "a low seat, and up again": _sits(105, 42, 45, 3.0, *_rises(105, 42, 45)),
    "a quick sit": _sits(85, 20, 30, 0.9),
    "a quick sit on a low seat": _sits(100, 25, 40, 1.2),
    "a rise that fails": _sits(
        75,
        33,
        35,
        2.0,
        Move(1.2, 75, 35, 33),
        *_held(Move(0.8, 66, 35), 0.8),
        Move(0.8, 75, 35, 33),
        *_held(Move(1.2, 75, 0, 33)),
    ),
    "feet that lift while seated": _seated(*_held(Move(1.0, 100, 0, -10, toes_down=-15)), *_held(_SITTING)),
    "legs stretched out while seated": _seated(
        *_held(Move(1.5, 95, -10, -80, toes_down=-70)), *_held(_SITTING)
    ),
    "heels raised, leaning on the seat": _seated(
        *_held(Move(1.5, 100, 25, 5, toes_down=20)), *_held(_SITTING)
    ),
    "a lean of 25 degrees": Scene((_STAND, *_held(Move(1.0, 8, 25)), *_held(Move(1.0)))),
    "a lean of 45 degrees": Scene((_STAND, *_held(Move(1.5, 15, 45)), *_held(Move(1.5)))),
    "a lean of 25 degrees backward": Scene((_STAND, *_held(Move(1.5, 0, -25)), *_held(Move(1.5)))),
    "a slow squat that finds no seat": Scene((_STAND, *_held(Move(2.5, 75, 35)), *_held(Move(2.5)))),
}

FALLS = {
    "pushed forward": Scene((_STAND, *_pushed(0.35, 0))),
    "pushed backward": Scene((_STAND, *_pushed(-0.3, 0))),
    "pushed sideways": Scene((_STAND, *_pushed(0, 0.4))),
    "forward out of a lean": Scene((_STAND, Move(1.5, 15, 40), *_held(Move(1.5, 0, 45, over=0.26), 3.0))),
    "backward from half seated": Scene((_STAND, _HALF_SEATED, *_held(Move(1.5, 60, 30, over=-0.17), 3.0))),
    "backward where a seat should be": Scene((_STAND, *_held(Move(1.2, 85, 30, 15), 3.0))),
    "a collapse at the knees": Scene((_STAND, Move(4.0, strength=0.0))),
    "a slow collapse from half seated": Scene(
        (_STAND, _HALF_SEATED, replace(_HALF_SEATED, seconds=5.0, strength=0.002))
    ),
    "sideways off the seat": _seated(replace(_SITTING, push=(0, 0.8)), replace(_SITTING, seconds=3.0)),
    "forward off the stool": Scene(
        (Move(2.0, 75, 0, 33), *_held(Move(2.0, 45, 55, 50), 3.0)), Move(1, 75, 0, 33)
    ),
    "off the edge of the seat": Scene(
        (
            Move(2.0, 85, 0, 0),
            Move(1.0, 85, 0, -35, push=(1.0, 0), strength=0.0),
            Move(4.0, 85, 0, -35, strength=0.0),
        ),
        Move(1, 85, 0, 0),
    ),
}
