"""What is known of each IMU's gyro bias and alignment, and how the estimator takes it in."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np

from flexgait.compiled.records import fill
from flexgait.compiled.rotations import IDENTITY, Quat, rotate
from flexgait.compiled.vectors import Vec
from flexgait.errors import LogError
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.model.robot import Robot
from flexgait.table import Floats

LARGEST_TURN = math.radians(5)
"""An IMU that is further off has a fault, which the diagnosis must name and alignment not hide."""

_FORMAT = 1


@dataclass(frozen=True)
class ImuCalibration:
    """`gyro_bias` and `rest_tilt` are in the frame of the sensor as it is really mounted."""

    gyro_bias: Vec
    rest_tilt: Vec  # zero if the robot moved
    alignment_wxyz: Quat = IDENTITY  # from that frame to the profile's
    aligned_by: str = ""  # "standing", "sitting", "steps" or "capture"

    @property
    def is_aligned(self) -> bool:
        return bool(self.aligned_by) or self.alignment_wxyz != IDENTITY


@dataclass(frozen=True)
class Calibration:
    """What a log's start showed of each IMU. In motion `at_rest_s` is 0, and `imus` may be empty."""

    imus: dict[str, ImuCalibration]
    at_rest_s: float

    @property
    def is_aligned(self) -> bool:
        """Whether any IMU is."""
        return any(imu.is_aligned for imu in self.imus.values())

    def unaligned(self, robot: Robot) -> list[str]:
        """The IMUs whose mounting error and accelerometer bias stay in their tilts."""
        aligned = [name for name, imu in self.imus.items() if imu.is_aligned]
        return [imu.name for imu in robot.imus if imu.name not in aligned]

    def to_json(self) -> str:
        return json.dumps({"format": _FORMAT, **asdict(self)})

    @classmethod
    def from_json(cls, text: str) -> Self:
        try:
            stored = json.loads(text)
            if stored["format"] != _FORMAT:
                raise ValueError(f"its format is {stored['format']}, and this version reads {_FORMAT}")
            imus = {}
            for name, imu in stored["imus"].items():
                bias, tilt = Vec(*imu["gyro_bias"]), Vec(*imu["rest_tilt"])
                imus[name] = ImuCalibration(
                    bias, tilt, Quat(*imu["alignment_wxyz"]), str(imu.get("aligned_by", ""))
                )
            return cls(imus, float(stored["at_rest_s"]))
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise LogError(f"Cannot read the calibration: {error}.") from None


def load_calibration(state: EstimatorState, robot: Robot, calibration: Calibration) -> None:
    if not calibration.imus:
        return
    names = [imu.name for imu in robot.imus]
    if set(names) != set(calibration.imus):
        raise LogError(
            f"The calibration is for the IMUs {', '.join(calibration.imus)}; "
            f"the robot has {', '.join(names)}."
        )
    state.estimate[0].calibrated = True
    for record, name in zip(state.imus, names, strict=True):
        imu = calibration.imus[name]
        turn = imu.alignment_wxyz
        bias, tilt = rotate(turn, imu.gyro_bias), rotate(turn, imu.rest_tilt)
        fill(record, alignment=turn, gyro_bias=bias, rest_tilt=tilt)


def direction(vector: Floats) -> Vec:
    return Vec(*(vector / np.linalg.norm(vector)).tolist())


def turn_of(rotation: Quat) -> float:
    """Its angle, in rad."""
    return 2.0 * math.atan2(math.hypot(rotation.x, rotation.y, rotation.z), abs(rotation.w))
