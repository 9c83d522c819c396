"""Balance, flexibility compensation, and the safe change of their gains."""

from flexgait.control.controller import Controller
from flexgait.control.supervisor import Reversal, TuningStatus

__all__ = ["Controller", "Reversal", "TuningStatus"]
