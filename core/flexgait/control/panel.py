"""Python's way to a running controller: requests, their refusals as sentences, and its reports."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from flexgait.control.asking import Verb
from flexgait.control.gains import KEYS, flatten
from flexgait.control.orders import as_motions, as_numbers
from flexgait.control.refusals import SENTENCES, Refusal
from flexgait.control.status import Status, TuningStatus, tuning_status
from flexgait.errors import SettingError
from flexgait.health.conditions import Condition
from flexgait.health.modes import Mode
from flexgait.routine import MOST_MOTIONS, SLIGHTEST, Motion, read_motions, why_forbidden, why_impossible
from flexgait.table import Floats
from flexgait.training import MODES, SIDES, Assistance, check_choice, check_switch, torque_by_side

NO_VALUES = np.zeros(0)
_PROBES = {word: as_numbers([motion]) for word, motion in SLIGHTEST.items()}


class Panel(ABC):
    """The controller may run in this process, or in a C program."""

    gait: str
    seat_height: float | None
    _sensors: Sequence[str]

    @abstractmethod
    def _ask(self, verb: Verb, number: int, values: Floats) -> tuple[int, int]:
        """As `flexgait.control.asking.ask`."""

    @abstractmethod
    def _complete(self, tuning: Mapping[str, float]) -> dict[str, float]:
        """Checked, and with the defaults of the other keys."""

    @abstractmethod
    def _status(self) -> Status: ...

    @abstractmethod
    def _motions(self) -> Floats:
        """As `as_numbers` gives them."""

    @abstractmethod
    def _gains(self) -> Floats: ...

    @abstractmethod
    def _conditions(self) -> Floats: ...

    def request_stop(self) -> None:
        """End for good: close the feet within three steps, or four rolling ones. They wait for no patient.

        A rise or a descent ends standing or seated, whichever is safer then. A planned gait stops after its
        next touchdown, with the feet where they then are.
        """
        self._request(Verb.STOP)

    def request_motions(self, routine: str) -> None:
        """Carry out these motions after those that are left.

        Raises:
            SettingError: with the reason why one of them is impossible. None is then taken.
        """
        self._order(read_motions(routine))

    def cancel_motions(self) -> None:
        """Come to rest as for a stop, drop all the motions that are left, and wait for others."""
        self._request(Verb.CANCEL)

    def pause(self) -> None:
        """Come to rest within three steps, and keep what is left of the routine for `resume`."""
        self._request(Verb.PAUSE)

    def resume(self) -> None:
        """After a pause or a halt, go on with what was left. After a halt, that begins 2 s later.

        Raises:
            SettingError: it is neither paused nor halted, a sensor is still not sound, or the gait is a
                planned one.
        """
        self._request(Verb.RESUME)

    def set_mode(self, mode: str) -> None:
        """Train "passive" or "active" from the next forward motion, or from the next resumption."""
        check_choice("mode", mode, MODES)
        self._request(Verb.TRAINING, MODES.index(mode))

    def set_assistance(self, assistance: Assistance) -> None:
        """Ramp in a second to this many N.m on both legs, or on those of {"left": ..., "right": ...}."""
        self._set_torques(Verb.ASSISTANCE, assistance)

    @property
    def assistance(self) -> dict[str, float]:
        """N.m by side, as chosen and within the tuning's present limit. Empty in a passive walk."""
        status = self._status()
        given = {"left": float(status.left_assistance), "right": float(status.right_assistance)}
        return given if status.active else {}

    def set_resistance(self, resistance: Assistance) -> None:
        """As `set_assistance`, but against the leg. It acts in the active mode only."""
        self._set_torques(Verb.RESISTANCE, resistance)

    @property
    def resistance(self) -> dict[str, float]:
        """N.m by side, as chosen and within the tuning's present limit."""
        status = self._status()
        return {"left": float(status.left_resistance), "right": float(status.right_resistance)}

    def set_assist_as_needed(self, on: bool) -> None:
        """In the active mode, give each leg only as much of its `assistance` as it needs to keep the pace."""
        check_switch("assist_as_needed", on)
        self._request(Verb.AS_NEEDED, bool(on))

    @property
    def assist_as_needed(self) -> bool:
        """The help that is then really given is in the column `effort.assistance`."""
        return bool(self._status().assist_as_needed)

    def use_compensation(self, on: bool) -> None:
        """Blend over to flexibility compensation, or to the rigid PID, in 1 s."""
        self._request(Verb.COMPENSATION, bool(on))

    def apply_tuning(self, tuning: Mapping[str, float], version: int) -> None:
        """Ramp to a whole new tuning once both feet are down; keys that are not given take their defaults.

        Call it between ticks. It replaces a tuning that still waits. Follow it in `tuning_status`.
        """
        self._request(Verb.TUNING, version, flatten(self._complete(tuning)))

    @property
    def tuning(self) -> dict[str, float]:
        """The gains in use at this tick, read back from where the kernels read them."""
        return dict(zip(KEYS, self._gains().tolist(), strict=True))

    @property
    def tuning_status(self) -> TuningStatus:
        return tuning_status(self._status())

    @property
    def mode(self) -> Mode:
        """What it is doing. The keyword of the same name is the kind of training."""
        return Mode(int(self._status().mode))

    @property
    def motions(self) -> tuple[Motion, ...]:
        """The present one, as it was asked for, and those that wait."""
        return as_motions(self._motions())

    @property
    def refusals(self) -> dict[str, str]:
        """By a motion's first word, why `request_motions` would now take none of that kind."""
        found = {word: self._ask(Verb.TRY_MOTIONS, 0, probe)[0] for word, probe in _PROBES.items()}
        return {word: self._explain(Refusal(refusal)) for word, refusal in found.items() if refusal}

    @property
    def training_mode(self) -> Literal["passive", "active"]:
        """What `set_mode`, or the keyword `mode`, last chose."""
        return "active" if self._status().active else "passive"

    @property
    def seated(self) -> bool:
        """It changes as a rise or a descent ends."""
        return bool(self._status().seated)

    @property
    def seat_missed(self) -> bool:
        """It felt no seat of about `seat_height`, so it stood up again and dropped its routine.

        That holds until its next motion. If it is `seated`, it began on such a seat, and needs a new start.
        """
        return bool(self._status().seat_missed)

    @property
    def health(self) -> dict[str, Condition]:
        """By sensor: `imu.NAME`, `force.NAME`, `q.JOINT` and `motor.JOINT`."""
        codes = self._conditions().tolist()
        return {name: Condition(int(code)) for name, code in zip(self._sensors, codes, strict=True)}

    @property
    def steps_done(self) -> int:
        return int(self._status().steps_done)

    @property
    def rested_s(self) -> float:
        """For how long its walk has been over: it has stood since, or has fallen. A halt does not count."""
        return float(self._status().rested_s)

    @property
    def fell(self) -> bool:
        """A fall: the back tipped, the body sank, the DCM ran away, or the feet bear nothing."""
        return bool(self._status().fell)

    def _request(self, verb: Verb, number: int = 0, values: Floats = NO_VALUES) -> None:
        if refusal := Refusal(self._ask(verb, number, values)[0]):
            raise SettingError(self._explain(refusal, number))

    def _set_torques(self, verb: Verb, torques: Assistance) -> None:
        given = torque_by_side(verb.name.lower(), torques, self.tuning)
        sides = sum(1 << SIDES.index(side) for side in given)
        self._request(verb, sides, np.array([given.get(side, 0.0) for side in SIDES]))

    def _order(self, motions: Sequence[Motion]) -> None:
        refusal, culprit = self._ask(Verb.MOTIONS, 0, as_numbers(motions))
        if refusal in (Refusal.SEATED, Refusal.STANDING):
            raise SettingError(why_impossible(motions[culprit]))
        if refusal == Refusal.FORBIDDEN:
            raise SettingError(why_forbidden(motions[culprit], self.tuning))
        if refusal == Refusal.TOO_MANY:
            waiting = self._status().motions_left + len(motions)
            raise SettingError(f"At most {MOST_MOTIONS} motions may wait, and these would make {waiting}.")
        if refusal:
            raise SettingError(self._explain(Refusal(refusal)))

    def _explain(self, refusal: Refusal, number: int = 0) -> str:
        if refusal == Refusal.BADLY_SEATED:
            height = 100 * (self.seat_height or 0)
            return f"{SENTENCES[refusal]} Stop, put it on a seat {height:.0f} cm high, and start again."
        if refusal == Refusal.OLD_VERSION:
            return f"A new tuning needs a version of its own, 0 or more; {number} is not one."
        if refusal == Refusal.SENSOR_FAILED:
            failures = [f"{name} {each.wording}" for name, each in self.health.items() if each.failed]
            lasting = self._status().must_restart
            remedy = "Stop, mend it, and start again" if lasting else "Mend it, and wait until it is sound"
            return f"The robot cannot walk on: {', and '.join(failures)}. {remedy}."
        return SENTENCES[refusal]
