"""A first tuning for any biped, from its model alone."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from flexgait.control.scaling import bounded
from flexgait.errors import ProfileError
from flexgait.model.patient import Patient
from flexgait.model.robot import Robot
from flexgait.simulation.allowed_motions import allowed_routines
from flexgait.simulation.allowed_walks import allowed_walks, fitted_limits, sized, trial_walks, tuning_for
from flexgait.simulation.brief_walk import LIMITS, BriefWalk, Rehearsal, walk_briefly
from flexgait.simulation.rehearsal import AT_ONCE, Progress
from flexgait.simulation.suggestion import WORTHWHILE, cost_of, scaled
from flexgait.training import GAITS, Training

Values = dict[str, float]

# Keys that are scaled together, each with the way to try first. Those that cure shaking come first.
_KNOBS = {
    "stabilizer.foot_admittance": -1,
    "stabilizer.admittance": -1,
    "[js]*.kd_link": -1,
    "[js]*.kd_motor": 1,
    "gait.step_time": 1,
    "joints.frontal_hip.k[_i]*link": 1,
    "joints.sagittal_hip.k[_i]*link": 1,
    "joints.*_hip.k_motor": -1,
    "joints.knee.k[_i]*": 1,
    "joints.*_ankle.k[_i]*": 1,
    "stabilizer.toe_height_gain": 1,
    "stabilizer.dcm_gain_?": 1,
}
_RESCUE, _FACTORS = 2.0, (1.4, 1.25)  # a pass over the knobs with each; with the first only if it walks badly
_ONLY_TO_RESCUE = ("gait.step_time",)  # a slower walk always errs less
_SEARCH_SHARE = 0.7  # of the time
_NARROWINGS, _NARROWER, _SLOWER = 3, 0.75, 1.12


def tune(robot: Robot, progress: Progress | None = None, patient: Patient | None = None) -> dict[str, float]:
    """Find a whole tuning on which this robot walks, in some hundred short simulated walks.

    It begins with `robot_tuning`, and lowers the toe error by a pattern search. Where a walk of the rehearsal
    then fails, it shortens and slows what the tuning allows. That need not suffice: `rehearse` tells.
    The same model always gives the same tuning.

    Args:
        progress: called with the share that is done. It may raise, to cancel.
        patient: is seated in the robot if its profile has [[segment]] entries; by default the usual one.

    Raises:
        ProfileError: the robot cannot be simulated, or no gains were found on which it walks.
    """
    patient, report = patient or Patient(), progress or (lambda share: None)
    start = fitted_limits(tuning_for(patient, {"robot": robot}, None), patient, {"robot": robot})
    with ThreadPoolExecutor(AT_ONCE) as pool:
        trials = _Trials(robot, patient, pool)
        found = _search(trials, start, lambda share: report(_SEARCH_SHARE * share))
        usual = trials.tried(found)[0][1]
        if usual.fell or not usual.finished:
            raise ProfileError(
                f"No gains were found on which the robot {robot.name!r} walks: with the best, "
                f"{usual.faults()[0]} after {usual.steps} steps. {_likely_cause(usual)}"
            )
        tuning = _narrowed(trials, found, lambda share: report(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * share))
    report(1.0)
    return tuning


class _Trials:
    def __init__(self, robot: Robot, patient: Patient, pool: ThreadPoolExecutor) -> None:
        self._options, self._patient, self._pool = {"robot": robot}, patient, pool

    def tried(self, tuning: Values) -> list[tuple[BriefWalk, Rehearsal]]:
        """The usual walk, and one on a worse robot."""
        return self._walked(tuning, trial_walks(tuning, self._options))

    def cost(self, tuning: Values) -> tuple[float, bool]:
        """With whether it has a fault. However large the robot, it is to vibrate no more than the limit."""
        (usual, walked), (adverse, pushed) = self.tried(tuning)
        limits = replace(usual.limits, vibration=min(usual.limits.vibration, LIMITS.vibration))
        faulty = bool(walked.faults(limits) or pushed.faults(adverse.limits))
        return cost_of(walked, limits) + cost_of(pushed, adverse.limits), faulty

    def failures(self, tuning: Values) -> list[tuple[BriefWalk, Rehearsal]]:
        """Among all the walks of a rehearsal."""
        walks = allowed_walks(tuning, self._options) + allowed_routines(self._patient, tuning, self._options)
        return [(walk, walked) for walk, walked in self._walked(tuning, walks) if walked.faults(walk.limits)]

    def _walked(self, tuning: Values, walks: Sequence[BriefWalk]) -> list[tuple[BriefWalk, Rehearsal]]:
        walks = [sized(walk, self._patient) for walk in walks]
        return list(
            zip(walks, self._pool.map(partial(walk_briefly, self._patient, tuning), walks), strict=True)
        )


def _search(trials: _Trials, tuning: Values, report: Callable[[float], object]) -> Values:
    cost, faulty = trials.cost(tuning)
    factors, ways = (_RESCUE, _FACTORS[0]) if faulty else _FACTORS, dict(_KNOBS)
    for turn, factor in enumerate(factors):
        for index, (knob, way) in enumerate(ways.items()):
            report((turn + index / len(ways)) / len(factors))
            if knob in _ONLY_TO_RESCUE and not faulty:
                continue
            for tried in (way, -way):
                trial = scaled(tuning, knob, factor**tried)
                if trial != tuning and (judged := trials.cost(trial))[0] < WORTHWHILE * cost:
                    tuning, (cost, faulty), ways[knob] = trial, judged, tried
                    break
    return tuning


def _narrowed(trials: _Trials, tuning: Values, report: Callable[[float], object]) -> Values:
    """The first that passes, or else the one with the fewest walks that fail."""
    judged: list[tuple[int, Values]] = []
    for turn in range(_NARROWINGS + 1):
        report(turn / (_NARROWINGS + 1))
        if not (failures := trials.failures(tuning)):
            return tuning
        judged.append((len(failures), tuning))
        tuning = tuning | {
            key: bounded(key, value) for walk, _ in failures for key, value in _eased(tuning, walk)
        }
    return min(judged, key=lambda each: each[0])[1]


def _eased(tuning: Values, failed: BriefWalk) -> Iterator[tuple[str, float]]:
    def towards(least: float, key: str) -> tuple[str, float]:
        return key, least + _NARROWER * (tuning[key] - least)

    if failed.motions:
        yield from (towards(0.0, f"motions.{name}") for name in ("back_step", "side_step", "turn_step"))
        yield towards(0.5, "motions.largest_share")
        yield towards(0.0, "stabilizer.foot_admittance")  # on bent legs it shakes the hips
        yield "motions.rise_time", _SLOWER * tuning["motions.rise_time"]
        return
    group = GAITS[failed.options.get("gait", Training.gait)]
    longest = round(_NARROWER * tuning[f"{group}.longest_step"], 2)
    yield f"{group}.longest_step", longest
    yield f"{group}.step_length", min(tuning[f"{group}.step_length"], longest)
    yield f"{group}.step_time", _SLOWER * tuning[f"{group}.step_time"]
    if failed.options.get("mode") == "active":
        yield from (towards(0.0, f"training.most_{name}") for name in ("assistance", "resistance"))
        yield towards(1.0, "training.fastest_pace")
        yield towards(0.5, "training.cop_reach")


def _likely_cause(walked: Rehearsal) -> str:
    if (walked.saturation or 0.0) > LIMITS.saturation:
        return "A motor was at its limit: check each `effort` in the URDF."
    return "Check the masses, the soles' size, and each armature, stiffness and damping."
