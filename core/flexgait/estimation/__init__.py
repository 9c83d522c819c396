"""From sensors to deformations, toe position, CoP and DCM."""

from flexgait.estimation.calibrating import calibrate, estimate
from flexgait.estimation.calibration import Calibration
from flexgait.estimation.estimator import Estimator
from flexgait.estimation.observers.catalog import OBSERVERS
from flexgait.estimation.observers.flexibility_filter import Contact, FlexibilityFilter, FrameMotion
from flexgait.estimation.sensors import log_columns
from flexgait.estimation.tilt import TiltEstimator

__all__ = [
    "OBSERVERS",
    "Calibration",
    "Contact",
    "Estimator",
    "FlexibilityFilter",
    "FrameMotion",
    "TiltEstimator",
    "calibrate",
    "estimate",
    "log_columns",
]
