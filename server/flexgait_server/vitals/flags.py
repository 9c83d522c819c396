"""What is amiss with a reading. Each flag is the name of a value, and a sentence about it."""

from collections.abc import Iterator, Sequence

from flexgait_server.patients.limits import VitalLimits
from flexgait_server.vitals.tables import VitalsRow
from flexgait_server.vitals.wording import MEASURES

Flag = tuple[str, str]

_FALLS_MMHG = {"systolic": 20, "diastolic": 10}  # orthostatic hypotension (Freeman et al. 2011)


def beyond_limits(reading: VitalsRow, limits: VitalLimits) -> Iterator[Flag]:
    for name, (label, unit) in MEASURES.items():
        if (value := getattr(reading, name)) is None:
            continue
        if value < (low := getattr(limits, f"{name}_low", value)):
            yield name, f"{label} {value}{unit} is below this patient's limit of {low}."
        elif value > (high := getattr(limits, f"{name}_high", value)):
            yield name, f"{label} {value}{unit} is above this patient's limit of {high}."


def falls_on_standing(reading: VitalsRow, earlier: Sequence[VitalsRow]) -> Iterator[Flag]:
    """Against the last of the `earlier` readings that has that pressure, and was taken seated or lying."""
    if reading.posture != "standing":
        return
    at_rest = [each for each in earlier if each.posture in ("seated", "lying")]
    for name, least in _FALLS_MMHG.items():
        value = getattr(reading, name)
        base = next((each for each in reversed(at_rest) if getattr(each, name) is not None), None)
        if value is not None and base and (before := getattr(base, name)) - value >= least:
            change = f"{before - value} mmHg on standing, from {before} {base.posture} to {value}"
            yield name, f"{MEASURES[name][0]} fell by {change}."
