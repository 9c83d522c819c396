"""From a contact sequence to a checked gait, and plans as files."""

import json
import os
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from flexgait.errors import GaitError, InfeasibleGait
from flexgait.gait.planned import Demands, PlannedGait, Wearer, first_fault, floor_under
from flexgait.gait.stature import measure_stature
from flexgait.logs.base.files import replacing
from flexgait.model.patient import Patient
from flexgait.model.robot import Robot
from flexgait.planning.centroidal import CentroidalPlan, plan_centroidal
from flexgait.planning.checks import check_gait, require_met
from flexgait.planning.collocation import PERIOD_S, refine
from flexgait.planning.contacts import ContactSequence, contact_points, soles_of
from flexgait.planning.patterns import fitted_demands
from flexgait.planning.reachability import learn_reachability

_DIGITS = 8


def plan_gait(
    robot: Robot,
    sequence: ContactSequence,
    demands: Demands | None = None,
    *,
    patient: Patient | None = None,
    control: str | None = None,
    free_durations: bool = False,
    progress: Callable[[float], object] | None = None,
) -> PlannedGait:
    """Plan a gait that passes `check_gait`, or raise InfeasibleGait, which names what cannot be met.

    Args:
        robot: two legs of six joints, with the patient's mass.
        sequence: on the feet alone, from rest to rest.
        demands: by default those of `fitted_demands`.
        patient: noted in the gait, if the robot is the built-in exoskeleton fitted to them.
        control, free_durations: see `plan_centroidal`.
        progress: called with the share that is done.
    """
    report, stature = progress or (lambda share: None), measure_stature(robot)
    demands = demands or fitted_demands(robot)
    _require_walkable(robot, sequence)
    reachability = learn_reachability(robot)
    report(0.1)
    plan = plan_centroidal(
        robot,
        sequence,
        reachability,
        control=control,
        friction=demands.friction,
        free_durations=free_durations,
    )
    report(0.3)
    motion = refine(robot, plan, demands)
    report(0.9)
    try:
        gait = PlannedGait(
            patient=Wearer.model_validate(vars(patient)) if patient else None,
            joints=robot.joints,
            feet=(robot.feet[0].name, robot.feet[1].name),
            leg_length=stature.leg_length,
            root_height=stature.root_height,
            demands=demands,
            treads=sequence.treads,
            swings=plan.sequence.swings(robot),
            period_s=PERIOD_S,
            samples={name: rows.round(_DIGITS).tolist() for name, rows in motion.items()},  # type: ignore[arg-type]
        )
    except ValidationError as error:
        cause = f"Dynamics: in the nearest motion, {first_fault(error)}."
        raise InfeasibleGait(["dynamics"], cause) from None
    require_met(check_gait(robot, gait))
    report(1.0)
    return gait


def _require_walkable(robot: Robot, sequence: ContactSequence) -> None:
    sequence.require_fit(robot)
    if sequence.hands or sequence.stride is not None:
        raise GaitError(
            "A sequence with a hand or a stride is planned at the centroidal level only (--centroidal)."
        )
    swings = sequence.swings(robot)
    if any(later.lift_off <= swing.touchdown for swing, later in pairwise(swings)):
        raise GaitError("Between two swings, a gait needs a phase on both feet.")
    if any(abs(place[2]) > 1e-6 for place in sequence.phases[0].contacts.values()):
        raise GaitError("A gait must begin with both feet at the height 0, where the IMUs are calibrated.")
    for number, phase in enumerate(sequence.phases, start=1):
        points = contact_points(phase, soles_of(robot))
        if np.abs(points[:, 2] - floor_under(sequence.treads, points[:, 0])).max() > 1e-3:
            raise InfeasibleGait(
                ["foothold"], f"Foothold: in phase {number} a sole is not wholly on a tread."
            )


def save_plan(plan: PlannedGait | CentroidalPlan, path: str | os.PathLike[str]) -> None:
    """Write a plan as JSON. A file that is there stays whole until the new one is."""
    if isinstance(plan, PlannedGait):
        text = plan.model_dump_json()
    else:
        arrays = {name: rows.tolist() for name, rows in vars(plan).items() if isinstance(rows, np.ndarray)}
        head = {"format": "flexgait-centroidal-plan", "version": 1, "friction": plan.friction}
        text = json.dumps({**head, "sequence": plan.sequence.model_dump(by_alias=True), **arrays})
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with replacing(Path(path)) as draft:
        draft.write_text(text, encoding="utf-8")
