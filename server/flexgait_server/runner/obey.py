"""What a session's process does with each command."""

import time
from typing import assert_never

from flexgait.device.protocol import Wish
from flexgait.errors import SettingError
from flexgait_server.kit.errors import Conflict
from flexgait_server.runner import commands, events
from flexgait_server.runner.messages import Answer, Request
from flexgait_server.runner.remote_core import RemoteCore
from flexgait_server.runner.run import Run
from flexgait_server.runner.safety import NO_TUNING_IN_FAULT
from flexgait_server.runner.sources.device import Device
from flexgait_server.runner.sources.simulator import Simulator
from flexgait_server.workers.task import describe

_PASSED_ON = (commands.Resume, commands.Steer)


def obey(run: Run, request: Request) -> None:
    """Do it or refuse it, and answer. A robot answers a resumption or a wish by itself."""
    refusal, wrong = None, False
    try:
        _do(run, request)
    except Exception as error:
        refusal, wrong = describe(error), isinstance(error, SettingError)
        run.emit(events.CommandRefused(command=request.command.name, detail=refusal))
    is_passed_on = not refusal and run.source.remote and isinstance(request.command, _PASSED_ON)
    if request.number is not None and not is_passed_on:
        run.tell(Answer(request.number, refusal, wrong))


def _do(run: Run, request: Request) -> None:
    """An error that it raises refuses the command."""
    if time.monotonic() >= request.deadline_s:
        raise Conflict("This reached the robot too late, so it was not done. Try again.")
    match command := request.command:
        case commands.FromRobot():
            assert isinstance(run.source, Device)
            run.source.receive(command.connection, command.message)
        case commands.Stop():
            run.safety.is_ending = True
            if not run.source.wind_down():
                run.outcome = "stopped"
        case commands.Resume():
            _resume(run, request)
        case commands.ApplyTuning():
            _apply_tuning(run, command)
        case commands.PushPelvis():
            _simulator(run).simulation.push(command.force_n, command.duration_s)
            run.emit(events.Pushed(force_n=command.force_n, duration_s=command.duration_s))
        case commands.StageFault():
            _simulator(run).stage_fault(command.fault)
        case commands.MendFaults():
            _simulator(run).mend_faults()
        case commands.Steer():
            _steer(run, request, command.wish)
        case commands.UseController():
            _simulator(run).use_controller(command.controller)
        case _:
            assert_never(command)


def _simulator(run: Run) -> Simulator:
    if not isinstance(run.source, Simulator):
        raise Conflict("Only the simulator takes this command.")
    return run.source


def _resume(run: Run, request: Request) -> None:
    """The controller has the last word. What is known here is checked first, as it is in plain words."""
    if not isinstance(run.source, Simulator | Device):
        raise Conflict("This session has no robot to resume.")
    if reason := run.safety.why_not_resume(may_be_paused=run.source.report() is not None):
        raise Conflict(reason)
    if isinstance(run.source, Device):
        assert request.number is not None
        return run.source.ask_to_resume(request.number, request.deadline_s)
    try:
        return run.source.simulation.controller.resume()
    except SettingError as error:
        raise Conflict(str(error)) from None


def _steer(run: Run, request: Request, wish: Wish) -> None:
    if not isinstance(run.source, Simulator | Device):
        raise Conflict("This session has no robot to move.")
    if run.safety.is_ending:
        raise Conflict("The session is ending.")
    if isinstance(run.source, Device):
        assert request.number is not None
        return run.source.ask(wish, request.number, request.deadline_s)
    return run.source.steer(wish)


def _apply_tuning(run: Run, change: commands.ApplyTuning) -> None:
    """Hand it to the controller. `runner.read_back` reports what becomes of it."""
    try:
        if (core := run.source.core) is None:
            raise Conflict("This session cannot be tuned.")
        if time.monotonic() >= change.deadline_s:
            raise Conflict("The approval reached the session too late.")
        if run.safety.is_in_fault:
            raise Conflict(NO_TUNING_IN_FAULT)
        if (now := core.tuning_status.version) != change.replaces:
            raise Conflict(f"The robot had meanwhile gone from version {change.replaces} to version {now}.")
        if isinstance(core, RemoteCore):
            core.apply_tuning(change.values, change.version, change.deadline_s)
        else:
            core.apply_tuning(change.values, change.version)
    except Exception as error:
        run.emit(events.TuningRefused(version=change.version, detail=describe(error)))
