"""The centre of mass from a gait laboratory's markers and force plates (docs/methods/centre-of-mass.md)."""

from flexgait.analysis.gait_lab.files import read_trial
from flexgait.analysis.gait_lab.study import ComStudy, study_com
from flexgait.analysis.gait_lab.trial import Plate, Trial

__all__ = ["ComStudy", "Plate", "Trial", "read_trial", "study_com"]
