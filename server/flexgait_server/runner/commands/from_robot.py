"""Hand the source a message or a frame that its robot sent."""

from flexgait.device.protocol import FromRobot
from flexgait_server.runner.run import Run
from flexgait_server.runner.sources.device import Device


def handle(run: Run, connection: int, message: FromRobot | bytes) -> None:
    assert isinstance(run.source, Device)
    run.source.receive(connection, message)
