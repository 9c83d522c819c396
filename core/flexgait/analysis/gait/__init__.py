"""Steps, a session's metrics and alerts, from a log beside its result. See docs/engineer/metrics.md."""

from flexgait.analysis.gait.analyser import Gait, GaitAnalyser, analyze_gait
from flexgait.analysis.gait.findings import Alert, Doubt, GaitMetrics, SideMetrics, Step

__all__ = ["Alert", "Doubt", "Gait", "GaitAnalyser", "GaitMetrics", "SideMetrics", "Step", "analyze_gait"]
