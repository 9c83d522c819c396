"""Balance, flexibility compensation, and the safe change of their gains."""

from flexgait.control.controller import Controller
from flexgait.control.gain_trial import Reversal, TuningStatus

__all__ = ["Controller", "Reversal", "TuningStatus"]
