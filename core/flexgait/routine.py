"""A routine: the motions of a visit, as text such as "stand-up, forward 2, turn 180, sit-down"."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum

from flexgait.errors import SettingError

__all__ = ["Motion", "MotionKind", "parse_routine"]

MOST_MOTIONS, LONGEST_TEXT = 200, 10_000
LEAST_STEP = 0.02  # m or rad: a tuning with a smaller step forbids that motion


class MotionKind(IntEnum):
    """What the robot carries out, as the column `motion` gives it. The numbers never change."""

    NONE = 0
    STAND_UP = 1
    SIT_DOWN = 2
    FORWARD = 3
    BACK = 4
    LEFT = 5
    RIGHT = 6
    TURN = 7
    SHIFT_LEFT = 8
    SHIFT_RIGHT = 9
    REST = 10


@dataclass(frozen=True)
class _Number:
    what: str
    low: float
    high: float
    units: tuple[str, ...] = ()  # that may be written after it


_DISTANCE = _Number("the distance", 0, 1000, ("m",))
_ANGLE = _Number("the angle", -3600, 3600, ("degrees", "deg", "°"))
_SHARE = _Number("the share of the load", 0.5, 0.9)
_TIME = _Number("the time", 0, 3600, ("s",))

_GRAMMAR = {  # kind: its words, its numbers, and an example of those
    MotionKind.STAND_UP: ("stand-up", (), ""),
    MotionKind.SIT_DOWN: ("sit-down", (), ""),
    MotionKind.FORWARD: ("forward", (_DISTANCE,), "2"),
    MotionKind.BACK: ("back", (_DISTANCE,), "0.5"),
    MotionKind.LEFT: ("left", (_DISTANCE,), "0.3"),
    MotionKind.RIGHT: ("right", (_DISTANCE,), "0.3"),
    MotionKind.TURN: ("turn", (_ANGLE,), "-90"),
    MotionKind.SHIFT_LEFT: ("shift left", (_SHARE, _TIME), "0.7 5"),
    MotionKind.SHIFT_RIGHT: ("shift right", (_SHARE, _TIME), "0.7 5"),
    MotionKind.REST: ("rest", (_TIME,), "10"),
}
LIMIT_KEYS = {
    MotionKind.BACK: "motions.back_step",
    MotionKind.LEFT: "motions.side_step",
    MotionKind.RIGHT: "motions.side_step",
    MotionKind.TURN: "motions.turn_step",
    MotionKind.SHIFT_LEFT: "motions.largest_share",
    MotionKind.SHIFT_RIGHT: "motions.largest_share",
}


@dataclass(frozen=True)
class Motion:
    """One motion of a routine. `str` gives its text.

    Attributes:
        amount: m; or rad of a turn, positive to the left; or a shift's share of the load. A walk of so many
            steps, or of no end, has an infinite amount.
        seconds: of a rest, or for which a shift is held.
    """

    kind: MotionKind
    amount: float = 0.0
    seconds: float = 0.0

    def __str__(self) -> str:
        words, numbers, _ = _GRAMMAR[self.kind]
        values = {_ANGLE: math.degrees(self.amount), _TIME: self.seconds}
        amounts = [values.get(number, self.amount) for number in numbers]
        return " ".join([words, *(f"{amount:g}" for amount in amounts if math.isfinite(amount))])


def bounds_of(kind: MotionKind) -> tuple[float, float, float]:
    """The least and the greatest amount of such a motion, and its most seconds."""
    numbers = _GRAMMAR[kind][1]
    amounts = [_motion_of(kind, {n: getattr(n, end) for n in numbers}).amount for end in ("low", "high")]
    return amounts[0], amounts[1], _TIME.high if _TIME in numbers else 0.0


def _motion_of(kind: MotionKind, values: Mapping[_Number, float]) -> Motion:
    amount = values.get(_DISTANCE) or values.get(_SHARE) or math.radians(values.get(_ANGLE, 0.0))
    return Motion(kind, amount, values.get(_TIME, 0.0))


SLIGHTEST = {
    words.split()[0]: _motion_of(kind, {number: number.low + 1e-9 for number in numbers})
    for kind, (words, numbers, _) in _GRAMMAR.items()
}
"""By its first word, a motion that is possible if any of its kind is."""


def parse_routine(text: str, seated: bool | None = None) -> tuple[Motion, ...]:
    """Read motions that are separated by commas, or that stand on lines of their own.

    Args:
        seated: how the robot is before them. By default it sits if they begin with `stand-up`.

    Raises:
        SettingError: a motion is miswritten, or is impossible after those before it.
    """
    motions = read_motions(text)
    seated = starts_seated(motions) if seated is None else seated
    for motion in motions:
        if not suits(motion.kind, seated):
            raise SettingError(why_impossible(motion))
        seated = seated_after(motion.kind, seated)
    return motions


def read_motions(text: str) -> tuple[Motion, ...]:
    """As `parse_routine`, whether they are possible or not."""
    if not isinstance(text, str):
        raise SettingError('A routine is text, such as "stand-up, forward 2, sit-down".')
    pieces = [piece.strip() for piece in re.split(r"[,\r\n]", text[: LONGEST_TEXT + 1]) if piece.strip()]
    if len(text) > LONGEST_TEXT or len(pieces) > MOST_MOTIONS:
        raise SettingError(f"A routine may have {MOST_MOTIONS} motions and {LONGEST_TEXT:,} characters.")
    if split := re.search(r"\d,\d", text):
        raise SettingError(f"Commas separate motions, so {split[0]!r} is no number. Write a decimal point.")
    return tuple(map(_parse_motion, pieces))


def starts_seated(motions: tuple[Motion, ...]) -> bool:
    return bool(motions) and motions[0].kind == MotionKind.STAND_UP


# The controller compiles the next three, so they take plain numbers.
def suits(kind: int, seated: bool) -> bool:
    return kind == MotionKind.REST or seated == (kind == MotionKind.STAND_UP)


def seated_after(kind: int, seated: bool) -> bool:
    return kind == MotionKind.SIT_DOWN or (seated and kind == MotionKind.REST)


def is_allowed(kind: int, amount: float, limit: float) -> bool:
    """`limit` is the tuning's value for this kind's entry in LIMIT_KEYS."""
    return amount <= limit if kind in (MotionKind.SHIFT_LEFT, MotionKind.SHIFT_RIGHT) else limit >= LEAST_STEP


def why_impossible(motion: Motion) -> str:
    """For one that does not suit the posture."""
    if motion.kind == MotionKind.SIT_DOWN:
        return '"sit-down" is impossible: the robot is seated already by then.'
    if motion.kind == MotionKind.STAND_UP:
        return '"stand-up" is impossible: the robot is standing already by then.'
    return f'"{motion}" is impossible while seated. Stand up first.'


def why_forbidden(motion: Motion, tuning: Mapping[str, float]) -> str:
    key = LIMIT_KEYS[motion.kind]
    return f'The tuning does not allow "{motion}": {key} is {tuning[key]:g}.'


def check_allowed(motions: Iterable[Motion], tuning: Mapping[str, float]) -> None:
    """Raise a SettingError for the first motion that this complete tuning forbids."""
    for motion in motions:
        if (key := LIMIT_KEYS.get(motion.kind)) and not is_allowed(motion.kind, motion.amount, tuning[key]):
            raise SettingError(why_forbidden(motion, tuning))


def _parse_motion(text: str) -> Motion:
    plain = " ".join(text.lower().replace("\N{MINUS SIGN}", "-").split())
    for kind, (words, numbers, example) in _GRAMMAR.items():
        if not (named := re.match(words.replace("-", "[- ]") + r"(?![a-z-])", plain)):
            continue
        amounts = "".join(rf" ([-+]?(?:\d+\.?\d*|\.\d+))(?: ?(?:{'|'.join(n.units)}))?" for n in numbers)
        if not (given := re.fullmatch(amounts, plain[named.end() :], re.ASCII)):
            right = f"{words} {example}".strip()
            raise SettingError(f'The motion {text[:60]!r} is miswritten. Write it like "{right}".')
        values = dict(zip(numbers, map(float, given.groups()), strict=True))
        for number, value in values.items():
            if not number.low <= value <= number.high:
                bounds = " ".join([f"{number.low:g} to {number.high:g}", *number.units[:1]])
                raise SettingError(f"In {text[:60]!r}, {number.what} must lie within {bounds}.")
        return _motion_of(kind, values)
    known = ", ".join(words for words, _, _ in _GRAMMAR.values())
    raise SettingError(f"There is no motion {text[:60]!r}. Choose from {known}.")
