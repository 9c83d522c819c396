"""The demo's three fictional patients, and what is asked of the simulator to give each a past.

Only a simulated patient's strength, the therapist's choices and what people wrote are made up here. Every
figure of a walk comes from the sensors of its simulation.
"""

import random
from dataclasses import dataclass, field, replace
from datetime import date

from flexgait_server.kit.jsonable import Json

LIVE_PATIENT, IMPROVING, DECLINING = "DEMO-01", "DEMO-02", "DEMO-03"

PATIENTS: dict[str, Json] = {
    LIVE_PATIENT: {"height_m": 1.75, "mass_kg": 70.0, "affected_side": "left", "goal_steps": 100},
    IMPROVING: {
        "height_m": 1.62,
        "mass_kg": 56.0,
        "date_of_birth": date(1970, 1, 1),
        "diagnosis": "Fictional: stroke",
        "affected_side": "right",
        "precautions": "Fictional: do not pull on the right arm.",
        "goal_steps": 24,
    },
    DECLINING: {
        "height_m": 1.84,
        "mass_kg": 86.0,
        "date_of_birth": date(1980, 1, 1),
        "diagnosis": "Fictional: progressive weakness of both legs",
        "affected_side": "both",
        "precautions": "Fictional: may feel faint on standing.",
        "goal_steps": 20,
    },
}

SCORED_DAYS_AGO = (40, 20, 2)
SCORES: dict[str, dict[str, tuple[float, ...]]] = {
    LIVE_PATIENT: {"FAC": (1, 1, 2), "Berg": (14, 17, 21)},
    IMPROVING: {"10MWT": (0.12, 0.2, 0.31), "TUG": (64, 48, 37), "Berg": (14, 22, 31)},
    DECLINING: {"10MWT": (0.42, 0.33, 0.21), "TUG": (31, 40, 58), "Berg": (33, 27, 19)},
}
CALF_TONE = {IMPROVING: ("2", "1+", "1"), DECLINING: ("1", "1+", "2")}
"""Modified Ashworth grades of the right side, on the same days."""


@dataclass(frozen=True)
class PastSession:
    """`changes` make a new version of the tuning. The live patient has none, as their walk is under way.

    `pressures` are systolic, on the seat and then standing.
    """

    code: str
    days_ago: int
    options: Json
    exertion: int
    changes: dict[str, float] = field(default_factory=dict)
    reason: str = ""
    note: str = ""
    pressures: tuple[int, int] | None = None


_VISITS = 12
_GOOD_OR_BAD_DAY_NM = 1.5


def _visit(code: str, number: int, legs_nm: tuple[float, float], bout_m: float, gait: str) -> PastSession:
    """Seat to seat, in two bouts, twice a week. The robot helps as far as the patient needs it."""
    days_ago, chance = 2 + round(3.5 * (_VISITS - number)), random.Random(f"{code} {number}")
    left, right = (round(chance.gauss(each, _GOOD_OR_BAD_DAY_NM), 1) for each in legs_nm)
    options = {
        "routine": f"stand-up, forward {bout_m:.1f}, rest 3, forward {bout_m:.1f}, sit-down",
        "gait": gait,
        "mode": "active",
        "assistance": 30.0,
        "assist_as_needed": True,
        "patient_effort": {"left": left, "right": right},
    }
    seated = chance.randint(122, 134)
    fall = 26 if (code, number) == (DECLINING, _VISITS - 1) else chance.randint(0, 9)
    exertion = round(17 - (left + right) / 14)
    return PastSession(code, days_ago, options, exertion, pressures=(seated, seated - fall))


def _improving(number: int) -> PastSession:
    visit = _visit(IMPROVING, number, (12 + 2 * number, 2.7 * number), 0.5 + number / 10, "flat-foot")
    higher = replace(visit, changes={"gait.step_height": 0.06}, reason="The right toe caught the floor.")
    return higher if number == 3 else visit


def _declining(number: int) -> PastSession:
    """Rolling feet make the robot faster from the eighth visit on, while the patient grows weaker."""
    gait = "flat-foot" if number < 8 else "foot-rolling"
    return _visit(DECLINING, number, (38 - 2.4 * number, 35 - 2.4 * number), 1.6 - number / 20, gait)


_PASSIVE = (
    PastSession(LIVE_PATIENT, 21, {"steps": 8, "controller": "rigid"}, 15, note="Nervous at first."),
    PastSession(LIVE_PATIENT, 14, {"steps": 12}, 14),
    PastSession(LIVE_PATIENT, 7, {"steps": 16}, 12, note="Looks ahead now, not at the feet."),
)
_COURSES = [course(number) for number in range(1, _VISITS + 1) for course in (_improving, _declining)]

HISTORY = (*_PASSIVE, *_COURSES)
