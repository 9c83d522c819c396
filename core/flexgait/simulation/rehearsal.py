"""The check that a tuning passes before anyone may walk on it: short walks on the patient's own model.

Gains that are each within bounds can be unstable together, and linear margins both miss such sets and
refuse good ones, since they leave out the stabiliser and the floor. So the closed loop itself is the test,
in each of `allowed_walks` and `allowed_routines`. It shares its physics with the simulator: expect less of it
on hardware.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from flexgait.model.patient import Patient
from flexgait.simulation.allowed_motions import allowed_routines
from flexgait.simulation.allowed_walks import allowed_walks, fitted_limits, planned_walks, sized, tuning_for
from flexgait.simulation.brief_walk import BriefWalk, Options, Rehearsal, walk_briefly
from flexgait.tuning import contradictions

Progress = Callable[[float], object]

AT_ONCE = 2  # walks: the closed loop lets go of Python's lock


@dataclass(frozen=True)
class Verdict:
    """What `rehearse` made of a tuning. `reasons` are sentences, and there are none if it passed.

    `proposed` and `current` are one walk under each tuning: the one that failed, or else the usual one.
    `walk` says in words which that is.
    """

    passed: bool
    reasons: tuple[str, ...]
    proposed: Rehearsal
    current: Rehearsal | None
    walk: str = ""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, with no NaN, as JSON takes them."""
        return asdict(self)


def rehearse(
    patient: Patient,
    proposed: Mapping[str, float],
    current: Mapping[str, float] | None = None,
    options: Options | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Judge a tuning for a patient, in both gaits and both modes up to its longest steps, and in each motion.

    Args:
        patient: whose model walks.
        proposed, current: tunings; keys that are not given have the robot's defaults. `current` is only shown
            beside the other, and has no part in the verdict.
        options: for `Simulation`. Every walk is on their `robot`. The rest describe one more walk, which
            is then the one that is shown. A planned gait is walked whole, on its stairs.
        progress: called with the share that is done. It may raise, to cancel.

    Raises:
        ProfileError: the `robot` among the options cannot be simulated.
    """
    options = options or {}
    tuning = tuning_for(patient, options, proposed)
    beside = None if current is None else tuning_for(patient, options, current)
    walks = allowed_walks(fitted_limits(tuning, patient, options), options)
    if reasons := contradictions(tuning):
        shown = _judge(patient, tuning, beside, walks[:1], progress)
        return replace(shown, passed=False, reasons=(*reasons, *shown.reasons))
    return _judge(patient, tuning, beside, walks + allowed_routines(patient, tuning, options), progress)


def rehearse_gait(
    patient: Patient, tuning: Mapping[str, float], options: Options, progress: Progress | None = None
) -> Verdict:
    """Judge the planned `gait` of these options alone, under a tuning that the patient has already."""
    values = tuning_for(patient, options, tuning)
    return _judge(patient, values, None, planned_walks(values, options), progress)


def _judge(
    patient: Patient,
    tuning: Mapping[str, float],
    beside: Mapping[str, float] | None,
    walks: Sequence[BriefWalk],
    progress: Progress | None,
) -> Verdict:
    """The first walk that fails, in their order, decides. Those that have not begun by then are dropped."""
    report, walks = progress or (lambda share: None), [sized(walk, patient) for walk in walks]
    done: list[tuple[BriefWalk, Rehearsal]] = []
    reasons: list[str] = []
    with ThreadPoolExecutor(AT_ONCE) as pool:
        results: Any = pool.map(partial(walk_briefly, patient, tuning), walks)
        compared = None if beside is None else pool.submit(walk_briefly, patient, beside, walks[0])
        with closing(results):
            for walk, walked in zip(walks, results, strict=True):
                named = replace(walk, words=walked.motion or walk.words)
                which = f" of {named.title}," if done else ""
                done.append((named, walked))
                if reasons := [f"In the rehearsal{which} {each}." for each in walked.faults(walk.limits)]:
                    break
                report(len(done) / (len(walks) + 1))
        shown, proposed = done[-1 if reasons else 0]
        if compared and beside and reasons and len(done) > 1:
            compared.cancel()
            compared = pool.submit(walk_briefly, patient, beside, shown)
        current = compared.result() if compared else None
    report(1.0)
    return Verdict(not reasons, tuple(reasons), proposed, current, shown.title)
