"""A controller in a C program, as another process sees it through their shared memory."""

import ctypes
import fcntl
import json
import mmap
import os
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from ctypes import c_bool, c_char_p, c_int, c_int64, c_size_t
from pathlib import Path
from typing import Any

import numpy as np

from flexgait.compiled.records import records
from flexgait.control.asking import Verb
from flexgait.control.calibrating import AlignedImu, read_calibration
from flexgait.control.gains import KEYS
from flexgait.control.panel import NO_VALUES, Panel
from flexgait.control.refusals import Refusal
from flexgait.control.status import Status
from flexgait.device.protocol import LinkError, Welcome
from flexgait.embedded.interface import INTERFACE, RING_ROWS, Description
from flexgait.estimation.calibration import Calibration
from flexgait.health.modes import Mode
from flexgait.model.patient import Patient
from flexgait.table import Floats
from flexgait.tuning import complete_tuning

_MEMORY = np.ctypeslib.ndpointer(flags="C")
_REQUEST = (_MEMORY, c_int64, c_int64, _MEMORY, c_size_t)
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, then the arguments
    "state_size": (c_size_t,),
    "ask": (c_int, *_REQUEST, _MEMORY),
    "get_status": (c_int, _MEMORY, _MEMORY),
    "get_motions": (c_int, _MEMORY, _MEMORY, c_size_t),
    "get_tuning": (c_int, _MEMORY, _MEMORY),
    "get_health": (c_int, _MEMORY, _MEMORY),
    "get_calibration": (c_int, _MEMORY, _MEMORY),
    "bridge_size": (c_size_t,),
    "bridge_fits": (c_bool, _MEMORY),
    "bridge_withdraw": (c_bool, _MEMORY),
    "bridge_post": (c_bool, *_REQUEST),
    "bridge_collect": (c_bool, _MEMORY, _MEMORY, _MEMORY),
    "bridge_read": (c_int64, _MEMORY, c_int64, c_int64, _MEMORY),
}
_MOTION = np.dtype([("kind", c_int), ("amount", float), ("seconds", float)], align=True)
_ANSWER_S, _POLL_S = 1.0, 0.001
_SILENT_S = 10.0


class Bridge(Panel):
    """The far end of a C loop's bridge. It has `Controller`'s requests and reports, so `DeviceLink` takes it.

    A request waits for the loop's answer, which comes with its next tick. The reports are those of the last
    `read` or request. One process at a time may hold a bridge.

    Args:
        library: the libflexgait.so of the export that the loop runs.
        path: the file that the loop has mapped.
        timeout_s: for how long to wait for the loop to start.

    Attributes:
        columns: those of the rows.
        ended: the loop has closed its bridge, and `read` has given its last row.
        lost: how many rows the loop overwrote before they were read. It keeps 8 s of them.

    Raises:
        LinkError: here or in any request, if the loop does not answer.
    """

    def __init__(
        self, library: str | os.PathLike[str], path: str | os.PathLike[str], timeout_s: float = 120.0
    ) -> None:
        self._c, self._about = _load(Path(library))
        self.columns, self._sensors = self._about.columns, self._about.sensors
        self.gait, self.seat_height = self._about.gait, self._about.seat_height
        self.ended, self.lost, self._next = False, 0, 0
        self._copy, self._told = np.zeros(self._c.flexgait_state_size() // 8), np.zeros(4, np.int64)
        if not _happens(lambda: self._join(Path(path)), timeout_s, 0.05):
            raise LinkError(f"No control loop serves the bridge {path}. Start it, with that file.")

    def read(self) -> Floats:
        """The rows since the last call, up to the tick that the reports are then of."""
        self._exchange(Verb.TRY_MOTIONS, 0, NO_VALUES, _SILENT_S)
        end, self.ended = int(self._told[2]), bool(self._told[3])
        first = max(self._next, end - RING_ROWS)
        rows = np.empty((end - first, len(self.columns)))
        intact = self._c.flexgait_bridge_read(self._memory, first, len(rows), rows)
        rows = rows[max(intact - first, 0) :]
        self.lost += end - self._next - len(rows)
        self._next = end
        return rows

    @property
    def calibration(self) -> Calibration | None:
        """None for the loop's first 5 s, in which it gives no rows."""
        aligned = records(AlignedImu, len(self._about.imus))
        self._c.flexgait_get_calibration(self._copy, aligned)
        return read_calibration(self._about.imus, aligned) if self.mode >= Mode.STANDING else None

    def require_fit(self, welcome: Welcome) -> None:
        """Raise a `LinkError` unless the loop runs with this session's patient and approved tuning."""
        if welcome.measurements is None:
            return
        given: dict[str, Any] = welcome.measurements
        if self._about.takes_patient and _sizes(self._about.patient) != _sizes(Patient(**given)):
            ours, theirs = _sizes(self._about.patient), _sizes(Patient(**given))
            raise LinkError(f"The library is for {ours}, and the session for {theirs}. Export it again.")
        running, approved = self.tuning_status.version, welcome.tuning_version
        if running != approved or self.tuning != self._complete(welcome.tuning or {}):
            raise LinkError(
                f"The loop's tuning, which it calls version {running}, is not the session's version "
                f"{approved}. Export it again, with that version's file and --tuning-version {approved}."
            )

    def close(self) -> None:
        """Let another process hold the bridge. The loop goes on."""
        self._held.close()

    def _join(self, path: Path) -> bool:
        """False while there is no file, or only one that an earlier loop has left."""
        with ExitStack() as held:
            try:
                file = held.enter_context(path.open("r+b", buffering=0))
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except FileNotFoundError:
                return False
            except BlockingIOError:
                raise LinkError(f"Another process holds the bridge {path}.") from None
            held.callback(fcntl.flock, file, fcntl.LOCK_UN)  # the mapping would keep it
            if not any(file.read(8)):  # the loop has yet to stamp it
                return False
            memory = self._memory = np.frombuffer(mmap.mmap(file.fileno(), 0), np.uint8)
            if len(memory) < self._c.flexgait_bridge_size() or not self._c.flexgait_bridge_fits(memory):
                raise LinkError(
                    f"{path} is not a bridge of this library. Build the loop with the same export."
                )
            if not self._is_answered(Verb.TRY_MOTIONS, 0, NO_VALUES, _ANSWER_S) or self._told[3]:
                return False
            self._file, self._held = file, held.pop_all()
        return True

    def _is_answered(self, verb: Verb, number: int, values: Floats, patience_s: float) -> bool:
        """A request that the loop does not take in time is called off."""
        c, memory = self._c, self._memory
        if _happens(lambda: c.flexgait_bridge_post(memory, verb, number, values, len(values)), patience_s):
            if _happens(lambda: c.flexgait_bridge_collect(memory, self._told, self._copy), patience_s):
                return True
            c.flexgait_bridge_withdraw(memory)
        return False

    def _exchange(self, verb: Verb, number: int, values: Floats, patience_s: float) -> None:
        if self._file.closed:
            raise LinkError("The bridge is closed.")
        if not self._is_answered(verb, number, values, patience_s):
            raise LinkError("The control loop does not answer.")

    def _ask(self, verb: Verb, number: int, values: Floats) -> tuple[int, int]:
        if verb == Verb.STOP:  # it is never too late, and a loop that has ended has obeyed it
            self._exchange(verb, number, values, _SILENT_S)
            return Refusal.NONE, 0
        if verb == Verb.TRY_MOTIONS:
            verdict = np.zeros(2, np.int64)
            self._c.flexgait_ask(self._copy, verb, number, values, len(values), verdict)
        else:
            self._exchange(verb, number, values, _ANSWER_S)
            verdict = self._told
        return int(verdict[0]), int(verdict[1])

    def _complete(self, tuning: Mapping[str, float]) -> dict[str, float]:
        return complete_tuning({**self._about.defaults, **tuning})

    def _status(self) -> Status:
        status = records(Status)
        self._c.flexgait_get_status(self._copy, status)
        return status[0]

    def _motions(self) -> Floats:
        motions = np.zeros(self._status().motions_left, _MOTION)
        self._c.flexgait_get_motions(self._copy, motions, len(motions))
        return np.array(motions.tolist(), float).ravel()

    def _gains(self) -> Floats:
        values = np.zeros(len(KEYS))
        self._c.flexgait_get_tuning(self._copy, values)
        return values

    def _conditions(self) -> Floats:
        codes = np.zeros(len(self._sensors), c_int)
        self._c.flexgait_get_health(self._copy, codes)
        return codes.astype(float)


def _load(path: Path) -> tuple[ctypes.CDLL, Description]:
    try:
        library = ctypes.CDLL(str(path.absolute()))
        text = c_char_p.in_dll(library, "flexgait_description").value or b""
    except (OSError, ValueError) as error:
        raise LinkError(f"This is no library that export-c wrote: {error}") from None
    if json.loads(text)["interface"] != INTERFACE:
        raise LinkError(f"{path} was exported by another release of Flexgait. Export it again.")
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, f"flexgait_{name}")
        function.restype, function.argtypes = result, arguments
    return library, Description.model_validate_json(text)


def _happens(attempt: Callable[[], bool], patience_s: float, pause_s: float = _POLL_S) -> bool:
    deadline = time.monotonic() + patience_s
    while not attempt():
        if time.monotonic() > deadline:
            return False
        time.sleep(pause_s)
    return True


def _sizes(patient: Patient | None) -> str:
    if patient is None:
        return "no patient"
    legs = f"thighs of {patient.thigh_length:.3f} m and shanks of {patient.shank_length:.3f} m"
    return f"a patient of {patient.height_m:g} m and {patient.mass_kg:g} kg, with {legs}"
