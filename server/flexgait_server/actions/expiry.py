"""How long after its tap an action may still be done. Times are on this machine's monotonic clock."""

import math
import time
from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from flexgait_server.kit.errors import Conflict, Refusal

MEANT_AT_HEADER = "Flexgait-Meant-At"
ACTION_S, COMMAND_S = 10.0, 2.0


def deadline(connection: HTTPConnection, lasts_s: float) -> float:
    """When the request expires. One that does not say when it was meant counts from now.

    Raises:
        Conflict: it has expired.
    """
    now_s = time.monotonic()
    try:
        meant_s = float(connection.headers.get(MEANT_AT_HEADER, now_s))
    except ValueError:
        meant_s = math.nan
    if not meant_s <= now_s + 1:
        raise Refusal(f"{MEANT_AT_HEADER} must be a past time on the clock of /api/pulse.")
    if now_s >= meant_s + lasts_s:
        raise Conflict(f"This took over {lasts_s:g} s to reach the server, so it was not done. Try again.")
    return meant_s + lasts_s


async def _command_deadline(connection: HTTPConnection) -> float:
    return deadline(connection, COMMAND_S)


CommandDeadline = Annotated[float, Depends(_command_deadline)]
"""For a route that commands a robot."""
