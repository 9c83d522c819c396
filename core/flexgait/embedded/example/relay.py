"""Carries a C loop's rows to a Flexgait server, and brings back approved tunings and the bedside's requests.

    FLEXGAIT_ROBOT_TOKEN=... python relay.py URL FILE

FILE is the bridge that the loop was given with -b. This process is not real-time, and the loop never waits
for it. If it dies, the robot finishes the motions that it has taken.
"""

import os
import sys
import time
from pathlib import Path

from flexgait.device import DeviceLink, LinkError
from flexgait.embedded import Bridge
from flexgait.errors import FlexgaitError

LIBRARY = Path(__file__).resolve().parents[1] / "libflexgait.so"
SIMULATED = True  # the session says so. Change it when you change the driver


def relay(url: str, token: str, path: str) -> None:
    print("Waiting for the loop.", flush=True)
    robot = Bridge(LIBRARY, path)
    with DeviceLink(url, token, simulated=SIMULATED) as link:
        welcome = link.wait()
        rows = robot.read()
        try:
            robot.require_fit(welcome)
        except LinkError:
            robot.request_stop()
            raise
        print(f"Session {welcome.session_id}: {url}/sessions/{welcome.session_id}", flush=True)
        while robot.calibration is None and not robot.ended:
            time.sleep(0.02)
            rows = robot.read()
        link.begin(robot.columns, robot.calibration)
        while True:
            link.send(rows)
            link.tune(robot)
            link.allow_requests(robot)
            if robot.ended:
                break
            if link.stop_requested or not link.active:
                robot.request_stop()
            time.sleep(0.02)
            rows = robot.read()
        link.close("fall" if robot.fell else "completed")
    print(f"The session has ended. {robot.lost + link.dropped} rows were lost.")


if __name__ == "__main__":
    if len(sys.argv) != 3 or "FLEXGAIT_ROBOT_TOKEN" not in os.environ:
        sys.exit(__doc__)
    try:
        relay(sys.argv[1], os.environ["FLEXGAIT_ROBOT_TOKEN"], sys.argv[2])
    except FlexgaitError as error:
        sys.exit(f"Error: {error}")
