"""From sensors to deformations, toe position, CoP and DCM."""

from flexgait.estimation.calibration import Calibration, calibrate
from flexgait.estimation.estimator import Estimator, estimate
from flexgait.estimation.sensors import log_columns
from flexgait.estimation.tilt import TiltEstimator

__all__ = ["Calibration", "Estimator", "TiltEstimator", "calibrate", "estimate", "log_columns"]
