"""What is known of each IMU's gyro bias and alignment, and how the estimator takes it in."""

import json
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

_FORMAT = 1


@dataclass(frozen=True)
class ImuCalibration:
    """`gyro_bias` and `rest_tilt` are in the frame of the sensor as it is really mounted."""

    gyro_bias: Vec
    rest_tilt: Vec  # zero if the robot moved
    alignment_wxyz: Quat = IDENTITY  # from that frame to the profile's


@dataclass(frozen=True)
class Calibration:
    """What a log's start showed of each IMU. In motion, `at_rest_s` is 0 and only `align` fills it."""

    imus: dict[str, ImuCalibration]
    at_rest_s: float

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
                imus[name] = ImuCalibration(bias, tilt, Quat(*imu["alignment_wxyz"]))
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
