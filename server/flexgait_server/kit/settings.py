"""What an installation may choose."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from platformdirs.unix import Unix
from tzlocal import get_localzone_name

from flexgait.errors import SettingError

MAX_SESSIONS = 8


def default_data(name: str = "flexgait") -> Path:
    """The user's data directory, after the XDG convention on every system."""
    return Unix(name).user_data_path


@dataclass(frozen=True)
class Settings:
    """The settings of one server.

    Attributes:
        data: the directory of recordings, and of the database if it is SQLite.
        database_url: a PostgreSQL or SQLite URL; None for SQLite in `data`.
        allowed_hosts: names by which browsers reach the server, beside localhost and plain addresses.
        time_zone: the IANA name of the clinic's zone, in which pages and reports give times.
        max_sessions: how many sessions may run at once.
        min_free_bytes: below this much free disk, no session starts.
        sign_in_lasts, sign_in_idles: a browser is signed out this long after signing in, or after its last
            use.
        requests_per_s: per client address, after a burst of ten seconds' worth.
        stalled_viewer_s: a viewer who reads nothing for this long is disconnected.
        proposal_lasts: a rehearsed tuning expires if nobody approves it within this time.
        approval_lasts: an approved one expires if the core does not report it within this time.
        warm_up: load the kernels at start-up, so that the first session starts as quickly as the next.
    """

    data: Path
    database_url: str | None = None
    allowed_hosts: tuple[str, ...] = ()
    time_zone: str = "UTC"
    max_sessions: int = MAX_SESSIONS
    min_free_bytes: int = 200 * 2**20
    sign_in_lasts: timedelta = timedelta(hours=12)
    sign_in_idles: timedelta = timedelta(hours=2)
    requests_per_s: float = 200.0
    stalled_viewer_s: float = 120.0
    proposal_lasts: timedelta = timedelta(minutes=15)
    approval_lasts: timedelta = timedelta(seconds=30)
    warm_up: bool = True

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        """In the clinic."""
        return datetime.now(self.zone).date()

    @property
    def sessions(self) -> Path:
        """Holds one folder for each session."""
        return self.data / "sessions"

    @property
    def scratch(self) -> Path:
        """Holds files on their way in or out. It is emptied at start-up."""
        return self.data / "scratch"


def _time_zone(asked: str | None) -> str:
    if asked and asked not in available_timezones():
        raise SettingError(f"There is no time zone {asked!r}. Give one such as Europe/Paris.")
    try:
        return asked or get_localzone_name() or "UTC"
    except ZoneInfoNotFoundError:
        raise SettingError(
            "This machine's time zone settings disagree. Set TZ, as in TZ=Europe/Paris."
        ) from None


def settings_for(
    data: Path | None, database_url: str | None = None, time_zone: str | None = None, **others: Any
) -> Settings:
    """The settings that a command line asks for."""
    folder = (data or default_data()).expanduser().resolve()
    if folder.exists() and not folder.is_dir():
        raise SettingError(f"The data directory {folder} is a file.")
    return Settings(folder, database_url, time_zone=_time_zone(time_zone), **others)
