"""Alerts in replies and on the stream."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from flexgait.analysis.gait.findings import Side
from flexgait_server.steps.tables import AlertRow


class AlertView(BaseModel):
    number: int
    kind: str
    time_s: float
    side: Side | None
    urgent: bool
    message: str
    doubt: str | None = None
    acknowledged_at: datetime | None
    acknowledged_by: str | None


def alert_view(row: AlertRow) -> AlertView:
    return AlertView(**row.data, acknowledged_at=row.acknowledged_at, acknowledged_by=row.acknowledged_by)


class Acknowledged(BaseModel):
    """For the session's viewers."""

    type: Literal["acknowledged"] = "acknowledged"
    alert: AlertView
