"""What a patient's measurements and dates may be."""

from datetime import date

from flexgait.errors import PatientError
from flexgait_server.kit.errors import Refusal
from flexgait_server.kit.jsonable import Json

_CREDIBLE = {"height_m": (1.3, 2.1), "mass_kg": (25, 150), "thigh_m": (0.25, 0.6), "shank_m": (0.25, 0.6)}
_EARLIEST = date(1900, 1, 1)


def misfit(measurements: Json) -> str | None:
    """Which measurement is outside the robot's range, and what that range is. None if the robot fits."""
    from flexgait.model import Patient

    try:
        Patient(**measurements)
    except PatientError as error:
        return str(error)
    return None


def require_fit(measurements: Json) -> None:
    if reason := misfit(measurements):
        raise Refusal(reason)


def require_credible(measurements: Json) -> None:
    """A patient may outgrow the robot. Their record must then be able to say so, or they would walk in it."""
    for name, (low, high) in _CREDIBLE.items():
        if (value := measurements[name]) is not None and not low <= value <= high:
            require_fit({name: value})


def check_dates(born: date | None, onset: date | None, today: date) -> None:
    faults = {
        name: "must not be in the future" if day > today else f"must be in {_EARLIEST.year} or later"
        for name, day in (("date_of_birth", born), ("onset", onset))
        if day and not _EARLIEST <= day <= today
    }
    if not faults and born and onset and onset < born:
        faults["onset"] = "must not be before the date of birth"
    if faults:
        raise Refusal("; ".join(f"{name}: {fault}" for name, fault in faults.items()) + ".", fields=faults)
