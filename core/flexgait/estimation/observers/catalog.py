"""Every observer's name and gains, declared once. The commands, the routes and the page derive from this."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

from flexgait.errors import SettingError
from flexgait.tuning import SCHEMA, Tunable, complete_tuning, group_values


@dataclass(frozen=True)
class ObserverKind:
    """An observer that can be chosen by name. Each gain has its unit, bounds, default and effect."""

    name: str
    summary: str
    gains: tuple[Tunable, ...] = ()

    @property
    def tuned(self) -> bool:
        """Its gains are the `observer.*` keys of a patient's tuning."""
        return self.gains == _CASCADE

    def complete_gains(
        self, gains: Mapping[str, float] | None = None, tuning: Mapping[str, float] | None = None
    ) -> dict[str, float]:
        """Check some gains, and take the others from the tuning or the defaults."""
        known = {gain.key: gain for gain in self.gains}
        tuned = group_values(complete_tuning(tuning), "observer")
        values = tuned if self.tuned else {gain.key: gain.default for gain in self.gains}
        for key, value in (gains or {}).items():
            if key not in known:
                listed = ", ".join(known) or "none"
                raise SettingError(f"The observer {self.name} has no gain {key!r}. It has: {listed}.")
            values[key] = replace(known[key], key=f"The {self.name} observer's {key}").check(value)
        return values


def _gains(*rows: tuple[str, str, float, float, float, str]) -> tuple[Tunable, ...]:
    return tuple(Tunable(*row) for row in rows)


_CASCADE = tuple(
    replace(tunable, key=key.partition(".")[2])
    for key, tunable in SCHEMA.items()
    if tunable.group == "observer"
)
_STATIC = _gains(
    ("k_a", "1/s", 0, 20, 0.27, "Settles sooner, and takes more of the acceleration for tilt."),
    ("k_b", "1/s^2", 0, 10, 0.07, "Learns gyro bias sooner, and rings longer."),
)
_TWO_STAGE = _gains(
    ("alpha1", "1/s", 0.1, 500, 3, "Trusts the kinematic velocity more, and slows the tilt's settling."),
    ("alpha2", "1/s^2", 0.01, 1000, 2.25, "Settles sooner, and lets in more error from foot slip."),
    ("gamma", "1/s", 0.1, 100, 3, "Follows the first stage sooner, and filters it less."),
    ("twist_leak", "1/s", 0.1, 50, 0.5, "Forgets twist about the vertical sooner, and its drift."),
)
_DYNAMIC = _gains(
    ("gyro_noise", "rad/s/sqrt(Hz)", 1e-5, 0.1, 3e-4, "Trusts the gyros less."),
    ("accel_noise", "m/s^2/sqrt(Hz)", 1e-4, 10, 0.01, "Trusts the accelerometers less."),
    ("torque_noise", "N.m/sqrt(Hz)", 1e-3, 100, 1, "Trusts the spring model less, and the IMUs more."),
)
_SINGLE_IMU = _gains(
    ("gyro_noise", "rad/s/sqrt(Hz)", 1e-5, 0.1, 3e-3, "Trusts the gyro less, and corrects its drift sooner."),
    ("accel_noise", "m/s^2/sqrt(Hz)", 1e-4, 10, 0.01, "Trusts the accelerometer less."),
    ("contact_noise", "m/sqrt(Hz)", 1e-6, 1, 5e-3, "Lets the contacts move more, and settles more slowly."),
    ("jerk_noise", "(m, rad)/s^3/sqrt(Hz)", 1, 1e4, 10, "Follows sudden motion sooner, and drifts more."),
)

_KINDS = (
    ObserverKind(
        "cascade",
        "Each IMU is aided by its velocity, worked out from the stance foot (Vigne 2021).",
        _CASCADE,
    ),
    ObserverKind(
        "smoothed", "The cascade, run forwards and backwards. For review only: it looks ahead.", _CASCADE
    ),
    ObserverKind(
        "two-stage",
        "Two stages on each IMU, with an anchor that moves between the feet (Benallegue 2020).",
        _TWO_STAGE,
    ),
    ObserverKind(
        "static",
        "Mahony's filter on each IMU, which takes all acceleration for gravity (Vigne 2021).",
        _STATIC,
    ),
    ObserverKind("vqf", "VQF on each IMU, as a peer (Laidig and Seel 2023)."),
    ObserverKind(
        "dynamic",
        "A Kalman filter on the springs' dynamics, for single support on a flat foot (Vigne 2021).",
        _DYNAMIC,
    ),
    ObserverKind(
        "single-imu-ekf",
        "A Kalman filter on one IMU and the contacts; the robot tilts as one (Benallegue 2014).",
        _SINGLE_IMU,
    ),
    ObserverKind("rigid", "The encoders and a flat foot: no deformation."),
)
OBSERVERS: Mapping[str, ObserverKind] = MappingProxyType({kind.name: kind for kind in _KINDS})
"""Every observer, by name, with its summary and its gains. The first is the default."""


def find_observer(name: str) -> ObserverKind:
    if name not in OBSERVERS:
        raise SettingError(f"There is no observer {name!r}. The observers are: {', '.join(OBSERVERS)}.")
    return OBSERVERS[name]
