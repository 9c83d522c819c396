"""Moving a patient. Each route replies once the robot has taken the request, or with its reason not to."""

from typing import Annotated

from fastapi import APIRouter, Depends

from flexgait.device import protocol
from flexgait_server.kit.errors import Refusal
from flexgait_server.motions.schemas import AsNeeded, LegChange, ModeChange, Motions, tidied
from flexgait_server.motions.service import Steering

router = APIRouter(prefix="/api/sessions/{session_id}", tags=["sessions"])
Robot = Annotated[Steering, Depends()]


@router.post("/motions", status_code=204)
def add_motions(robot: Robot, body: Motions) -> None:
    """Add to what the robot has to do: all of them, or none. The event `motions` says what is left."""
    if not (routine := tidied(body.routine)):
        raise Refusal("Give at least one motion, such as `forward 2`.")
    robot.ask(protocol.AddMotions(routine=routine), routine=routine)


@router.delete("/motions", status_code=204)
def cancel_motions(robot: Robot) -> None:
    """The robot closes its feet, drops what it had left to do, and waits."""
    robot.ask(protocol.CancelMotions())


@router.post("/pause", status_code=204)
def pause(robot: Robot) -> None:
    """The robot closes its feet, and keeps what it has left to do until it is resumed."""
    robot.ask(protocol.Pause())


@router.post("/mode", status_code=204)
def change_mode(robot: Robot, body: ModeChange) -> None:
    """It counts from the next forward motion, or resumption. The event `training` confirms it."""
    robot.ask(protocol.SetMode(mode=body.mode), mode=body.mode)


@router.post("/assistance", status_code=204)
def change_assistance(robot: Robot, body: LegChange) -> None:
    """Ramp to it within a second. The event `assistance` says what the core then gives."""
    robot.change_legs("assistance", body)


@router.post("/resistance", status_code=204)
def change_resistance(robot: Robot, body: LegChange) -> None:
    """Ramp to it within a second. The event `training` confirms it."""
    robot.change_legs("resistance", body)


@router.post("/assist-as-needed", status_code=204)
def assist_as_needed(robot: Robot, body: AsNeeded) -> None:
    """Have the robot lower its help while the patient keeps the pace. The event `training` confirms it."""
    robot.ask(protocol.SetAssistAsNeeded(on=body.on), on=body.on)
