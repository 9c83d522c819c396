"""Gaits planned by optimal control. It needs the extra `planning`; walking a gait file does not."""

from importlib.util import find_spec

from flexgait.errors import GaitError

if not (find_spec("casadi") and find_spec("sklearn")):
    raise GaitError("Planning needs CasADi and scikit-learn: pip install 'flexgait[planning]'.")

from flexgait.gait.planned import Demands, PlannedGait, load_gait
from flexgait.planning.centroidal import CentroidalPlan, plan_centroidal
from flexgait.planning.checks import Finding, check_centroidal, check_gait
from flexgait.planning.contacts import ContactSequence, load_contacts
from flexgait.planning.patterns import fitted_demands, walking_contacts
from flexgait.planning.planner import plan_gait, save_plan
from flexgait.planning.reachability import learn_reachability

__all__ = [
    "CentroidalPlan",
    "ContactSequence",
    "Demands",
    "Finding",
    "PlannedGait",
    "check_centroidal",
    "check_gait",
    "fitted_demands",
    "learn_reachability",
    "load_contacts",
    "load_gait",
    "plan_centroidal",
    "plan_gait",
    "save_plan",
    "walking_contacts",
]
