"""Visits as a CSV file, in SI units, with a row for each."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from flexgait.training import SIDES
from flexgait_server.steps.spreadsheet import as_text, csv_of
from flexgait_server.visits.schemas import VisitView

_TOTALS = ("steps", "distance_m", "walking_s", "upright_s", "resting_s", "rises", "turns")
_OF_A_LEG = ("patient_share", "patient_effort_nm", "assistance_nm")
_COLUMNS = (
    *("patient", "visit", "day", "started_at", "ended_at", "session_ids", "simulated", "running", "bouts"),
    *_TOTALS,
    "walk",
    *(f"{side}_{name}" for name in _OF_A_LEG for side in SIDES),
    *("speed_m_s", "exertion", "pain", "flagged_vitals", "adverse_events", "alerts"),
    *("settings", "changes", "cautions"),
)


def _row(visit: VisitView, patient_code: str, zone: ZoneInfo) -> list[object]:
    return [
        as_text(patient_code),
        visit.number,
        visit.day.isoformat(),
        *(each.astimezone(zone).isoformat(timespec="seconds") for each in (visit.started_at, visit.ended_at)),
        as_text(" ".join(map(str, visit.session_ids))),
        *(visit.simulated, visit.running, len(visit.bouts)),
        *(getattr(visit, name) for name in _TOTALS),
        visit.walks[0].title if visit.walks else None,
        *(getattr(leg, name) for name in _OF_A_LEG for leg in (visit.left, visit.right)),
        *(visit.speed_m_s, visit.exertion, visit.pain, visit.flagged_vitals),
        *(visit.marks.adverse_events, visit.marks.alerts),
        as_text(" | ".join(each.text for each in visit.settings)),
        as_text(" ".join(each.text for each in visit.changes)),
        as_text(" ".join(visit.cautions)),
    ]


def visits_csv(visits: Sequence[VisitView], patient_code: str, zone: ZoneInfo) -> bytes:
    return csv_of(_COLUMNS, (_row(visit, patient_code, zone) for visit in visits))
