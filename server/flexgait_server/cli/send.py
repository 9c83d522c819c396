"""`flexgait send`."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from flexgait.errors import LogError
from flexgait_server.cli._options import LogArgument, MappingOption, RobotOption, robot_from

if TYPE_CHECKING:
    from flexgait.device import DeviceLink
    from flexgait.table import Table

_BATCH_ROWS = 20
_MOST_WAITING_VALUES = 2**24 + 2**22  # over what a server holds back to calibrate, under the link's buffer


class _Player:
    """Hands rows to the link as their time comes. A file can wait, so through an outage it drops none."""

    def __init__(self, link: "DeviceLink", fast: bool) -> None:
        self._link, self._fast = link, fast
        self._clock_offset: float | None = None
        self.rows = 0

    def _wait(self, rows: "Table") -> bool:
        if self._clock_offset is None:
            self._clock_offset = time.monotonic() - rows["time"][0]
        while self._link.active and not self._link.stop_requested:
            early_s = 0.0 if self._fast else self._clock_offset + rows["time"][-1] - time.monotonic()
            if early_s <= 0 and self._link.unstored * len(rows.names) < _MOST_WAITING_VALUES:
                return True
            time.sleep(min(early_s, 0.1) if early_s > 0 else 0.1)
        return False

    def play(self, chunk: "Table") -> bool:
        """False once the session has been stopped."""
        for start in range(0, len(chunk), _BATCH_ROWS):
            rows = chunk.rows(slice(start, start + _BATCH_ROWS))
            if not self._wait(rows):
                return False
            self.rows += len(rows) * self._link.send(rows.values)
        return True


def command(
    log: LogArgument,
    url: Annotated[str, typer.Option("--url", metavar="URL", help="The server's address.")],
    token: Annotated[
        str,
        typer.Option(
            "--token",
            metavar="TOKEN",
            envvar="FLEXGAIT_ROBOT_TOKEN",
            help="The robot's, from the Robots page.",
        ),
    ],
    robot: RobotOption = None,
    mapping: MappingOption = None,
    fast: Annotated[bool, typer.Option("--fast", help="At full speed, not in real time.")] = False,
    simulated: Annotated[bool, typer.Option("--simulated", help="Mark the session as simulated.")] = False,
) -> None:
    """Play a log to a server as a robot would. The profile is needed only to guess other column names."""
    from flexgait.device import DeviceLink, LinkError
    from flexgait.logs import open_log
    from flexgait_server.cli._terminal import progress_bar

    with (
        open_log(log, robot=robot_from(robot), mapping=mapping, steady_clock=True) as opened,
        DeviceLink(url, token, simulated=simulated) as link,
    ):
        names = [name for name in opened.names if name not in opened.labels]
        link.begin(names)
        welcome, player = link.wait(), _Player(link, fast)
        whose = "" if welcome.measurements else ", which has no patient"
        print(f"Sending to session {welcome.session_id}{whose}.", flush=True)
        with progress_bar("Sending") as show:
            for chunk in opened.chunks(names):
                if not player.play(chunk):
                    break
                show(opened.progress)
        if not (link.active or link.stop_requested):
            raise LinkError(link.problem)
    if not player.rows:
        raise LogError(f"No sample of {log.name} was sent. {link.problem or ''}".strip())
    print(*opened.notes, *(f"Warning: {finding}" for finding in opened.findings), sep="\n")
    print(f"The server has stored {player.rows:,} samples.")
