"""What an exported library tells Python's `Bridge` of itself."""

import hashlib

import numpy as np
from pydantic import BaseModel

from flexgait.compiled.records import records
from flexgait.control.asking import Verb
from flexgait.control.gains import KEYS
from flexgait.control.refusals import Refusal
from flexgait.control.status import Status
from flexgait.model.patient import Patient

RING_ROWS = 8192
_SHARED = (KEYS, np.asarray(records(Status)).dtype.descr, list(Verb), list(Refusal), RING_ROWS)
INTERFACE = hashlib.sha256(repr(_SHARED).encode()).hexdigest()[:20]
"""It changes with any list on which the two must agree."""


class Description(BaseModel):
    """`takes_patient` is false if the profile's masses are fixed, whoever wears the robot."""

    interface: str = INTERFACE
    columns: tuple[str, ...]
    sensors: tuple[str, ...]
    imus: tuple[str, ...]
    gait: str
    seat_height: float | None
    defaults: dict[str, float]
    takes_patient: bool
    patient: Patient | None
