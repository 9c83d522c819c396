"""Steps, activities, totals and alerts, from a log beside its result. See docs/engineer/metrics.md."""

from flexgait.analysis.gait.analyser import Gait, GaitAnalyser, analyze_gait
from flexgait.analysis.gait.findings import Activity, Alert, Doubt, GaitMetrics, Posture, SideMetrics, Step

__all__ = [
    "Activity",
    "Alert",
    "Doubt",
    "Gait",
    "GaitAnalyser",
    "GaitMetrics",
    "Posture",
    "SideMetrics",
    "Step",
    "analyze_gait",
]
