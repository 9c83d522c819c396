"""The figures of a step that come from its samples.

To add one: give `Step` a field, write a function here, and list it in MEASURES with its columns.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from flexgait.analysis.gait.footprints import (
    FOOTPRINT_COLUMNS,
    Sole,
    floor_height,
    other_footprint,
    stance_footprint,
)
from flexgait.table import Floats, Table, axes

_MID_SWING = (0.25, 0.75)
_ENOUGH = 0.85  # of a step's rows
_SHARED = 0.15  # of the load, on the foot that has less
_LEAST_WORK = 0.5  # J: with less from patient and motors together, there is nothing to share


@dataclass(frozen=True)
class StepSamples:
    """One step's usable rows. No table is empty, and a result that rests on a failed sensor is NaN.

    Attributes:
        foot: the index of the foot that swings.
        whole: from the contact before, or after a pause from lift-off, to this contact.
        swing: from lift-off to contact, while the other foot is the stance foot.
        landed: the new footprint from the other foot's, as `placement` gives it. None if it is not known.
        lift_off_s: None if it fell in a hole.
    """

    foot: int
    soles: tuple[Sole, ...]
    whole: Table
    swing: Table
    landed: Floats | None
    lift_off_s: float | None
    contact_s: float


@dataclass(frozen=True)
class Measure:
    """It gives the field of `Step` that it is named for. In a log without its `columns`, that is None.

    So it is where the results whose names begin as `rests_on` have no estimate for more than a moment.
    """

    name: str
    columns: tuple[str, ...]
    function: Callable[[StepSamples], float | None]
    rests_on: tuple[str, ...] = ()

    def is_known(self, step: StepSamples) -> bool:
        names = _vectors(step.whole.names, self.rests_on)
        return not names or bool(step.whole.complete(names).mean() >= _ENOUGH)


@lru_cache(maxsize=64)
def _vectors(names: tuple[str, ...], prefixes: tuple[str, ...]) -> list[str]:
    """The x column of each vector whose name begins so."""
    return [name for name in names if name.startswith(prefixes) and name.endswith(".x")]


def dcm_errors(rows: Table) -> Floats:
    """The plan lies in the frame of the controller's stance foot.

    While the weight changes feet, an estimate that is made afterwards may have the other foot as its stance.
    """
    dcm, plan = (rows[f"{name}.x"] + 1j * rows[f"{name}.y"] for name in ("dcm", "plan.dcm"))
    first, second = (rows[name] for name in rows.names if name.startswith("load."))
    is_changing = np.minimum(first, second) > _SHARED * (first + second)
    x, y, yaw = (rows[f"swing.{axis}"][is_changing] for axis in ("x", "y", "yaw"))
    from_other, errors = x + 1j * y + np.exp(1j * yaw) * plan[is_changing], np.abs(dcm - plan)
    errors[is_changing] = np.fmin(errors[is_changing], np.abs(dcm[is_changing] - from_other))
    return np.asarray(errors)


def _finite(values: Floats, reduce: Callable[[Floats], float]) -> float | None:
    values = values[np.isfinite(values)]
    return float(reduce(values)) if len(values) else None


def _clearance(step: StepSamples) -> float | None:
    rows = step.swing.rows(step.swing.complete(FOOTPRINT_COLUMNS))
    if step.lift_off_s is None or step.landed is None or not len(rows):
        return None
    swinging, standing = step.soles[step.foot], step.soles[1 - step.foot]
    origin = stance_footprint(rows, standing)
    toe, left_from = rows.vector("toe") - origin, (other_footprint(rows, swinging) - origin)[0]
    footprints = [
        (left_from[0], left_from[2], swinging),
        (0.0, 0.0, standing),
        (step.landed[0], step.landed[2], swinging),
    ]
    phase = (rows["time"] - step.lift_off_s) / (step.contact_s - step.lift_off_s)
    toe = toe[(phase >= _MID_SWING[0]) & (phase <= _MID_SWING[1])]
    return _finite((toe[:, 2] - floor_height(toe[:, 0], footprints)).clip(min=0), np.min)


def _early_contact(step: StepSamples) -> float:
    phase = step.whole["plan.phase"][-1]
    return float(1 - phase) if step.whole["plan.swing_foot"][-1] == step.foot and phase <= 1 else 0.0


def _toe_error(step: StepSamples) -> float | None:
    return _finite(np.square(step.swing.vector("toe_error")).sum(axis=1), lambda each: np.sqrt(each.mean()))


def _peak_deformation(step: StepSamples) -> float | None:
    names = [name[:-2] for name in _vectors(step.whole.names, ("deform.",))]
    return _finite(np.array([np.linalg.norm(step.whole.vector(name), axis=1) for name in names]), np.max)


def _dcm_error(step: StepSamples) -> float | None:
    return _finite(dcm_errors(step.whole), np.max)


def _margin_of_stability(step: StepSamples) -> float | None:
    return _finite(step.soles[1 - step.foot].margin(step.swing.vector("dcm", "xy")), np.min)


def _patient_share(step: StepSamples) -> float | None:
    """The patient's work along the path, over theirs and the motors'. Carrying the leg's weight is no work.

    Whoever brakes over the swing as a whole has done none.
    """
    swing = step.swing
    interval = np.diff(swing["time"], prepend=swing["time"][:1])
    patient, robot = (
        max(float(np.nansum(swing[name] * swing["effort.speed"] * interval)), 0.0)
        for name in ("effort.patient", "effort.robot")
    )
    return patient / (patient + robot) if patient + robot > _LEAST_WORK else None


def _mean_in_swing(name: str, column: str) -> Measure:
    return Measure(name, (column,), lambda step: _finite(step.swing[column], np.mean))


def _override_share(step: StepSamples) -> float | None:
    return _finite(step.swing["pace.override"][np.isfinite(step.swing["plan.phase"])], np.mean)


def _tuning_version(step: StepSamples) -> int | None:
    version = step.whole["tuning.version"][-1]
    return int(version) if np.isfinite(version) else None


MEASURES = (
    Measure("clearance_m", (), _clearance, ("toe.",)),
    Measure("early_contact_share", ("plan.phase", "plan.swing_foot"), _early_contact),
    Measure("toe_error_m", tuple(axes("toe_error")), _toe_error, ("toe.",)),
    Measure("peak_deformation_rad", (), _peak_deformation, ("deform.",)),
    Measure("dcm_error_m", tuple(axes("plan.dcm", "xy")), _dcm_error, ("dcm.",)),
    Measure("margin_of_stability_m", (), _margin_of_stability, ("dcm.",)),
    Measure("patient_share", ("effort.patient", "effort.robot", "effort.speed"), _patient_share),
    _mean_in_swing("patient_effort_nm", "effort.patient"),
    _mean_in_swing("assistance_nm", "effort.assistance"),
    Measure("override_share", ("pace.override", "plan.phase"), _override_share),
    Measure("tuning_version", ("tuning.version",), _tuning_version),
)
