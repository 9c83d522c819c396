"""The measurement update of a Kalman filter."""

import numpy as np
from scipy.linalg.lapack import dposv

from flexgait.errors import FlexgaitError
from flexgait.table import Floats


class Diverged(FlexgaitError, ArithmeticError):
    """A filter's numbers have ceased to mean anything. It has to start again."""

    def __init__(self) -> None:
        super().__init__("The Kalman filter has diverged: its measurements do not fit its model.")


def correct(
    covariance: Floats, jacobian: Floats, variances: Floats, innovation: Floats
) -> tuple[Floats, Floats]:
    """The change of the state, and the new covariance, for measurements with independent noises."""
    shared = jacobian @ covariance
    _, gain_transposed, failed = dposv(shared @ jacobian.T + np.diag(variances), shared)
    change = innovation @ gain_transposed
    if failed or not np.abs(change).max() < 1e9:
        raise Diverged
    covariance = covariance - shared.T @ gain_transposed
    return change, 0.5 * (covariance + covariance.T)
