"""A simulated robot that runs its own controller, and is watched, moved and tuned from the browser.

1. Under Robots, add the built-in exoskeleton and issue its token.
2. Start a session from that robot, with a patient.
3. FLEXGAIT_ROBOT_TOKEN=... python examples/remote_robot.py http://localhost:8000

It waits for motions from the bedside, until the session is stopped. Propose and approve a tuning meanwhile,
or restart the server.
Faults may follow the address, such as imu.pelvis:frozen@8+3. The robot then halts, and waits to be resumed.
"""

import math
import os
import sys
import time

from flexgait.device import DeviceLink
from flexgait.model import Patient
from flexgait.simulation import Simulation

TICKS = 20  # of 1 ms, between two looks at the link


def walk(url: str, token: str, *faults: str) -> None:
    with DeviceLink(url, token, simulated=True) as link:
        welcome = link.wait()
        print(f"Session {welcome.session_id}: {url}/sessions/{welcome.session_id}", flush=True)
        patient = Patient(**welcome.measurements or {})
        robot = Simulation(
            patient,
            tuning=welcome.tuning,
            version=welcome.tuning_version,
            routine="",
            seated=welcome.seated,
            wait=True,
            faults=faults,
            halt_s=math.inf,
        )
        link.begin(robot.columns, robot.calibration)
        due = time.monotonic()
        while not robot.done:
            link.send(robot.advance(TICKS).values)
            link.tune(robot.controller)
            link.allow_requests(robot.controller)
            if link.stop_requested or not link.active:
                robot.request_stop()
            due += TICKS / 1000
            time.sleep(max(due - time.monotonic(), 0.0))
        link.close("fall" if robot.fell else "completed")


if __name__ == "__main__":
    if len(sys.argv) < 2 or "FLEXGAIT_ROBOT_TOKEN" not in os.environ:
        sys.exit(__doc__)
    walk(sys.argv[1], os.environ["FLEXGAIT_ROBOT_TOKEN"], *sys.argv[2:])
