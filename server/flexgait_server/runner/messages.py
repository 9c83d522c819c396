"""What the server and a session's process say to each other, beside events and progress."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flexgait.device.protocol import Message
from flexgait_server.runner.commands import Command
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.inputs import DeviceInputs, Inputs


@dataclass(frozen=True)
class Order:
    """What to run, and where to record it."""

    folder: SessionFolder
    inputs: Inputs

    @property
    def resumable(self) -> bool:
        """A robot's session is left open when the server goes, and goes on when it is back."""
        return isinstance(self.inputs, DeviceInputs)


@dataclass(frozen=True)
class Request:
    """One with a `number` is answered. It is refused after `deadline_s`, on the machine's monotonic clock."""

    command: Command
    number: int | None = None
    deadline_s: float = math.inf


@dataclass(frozen=True)
class Answer:
    """The request of this number was obeyed, unless there is a `refusal`.

    One that is `wrong` was refused for what it asks, and not for the state of the session.
    """

    number: int
    refusal: str | None
    wrong: bool = False


@dataclass(frozen=True)
class Takes:
    """The session's robot can be resumed from the server, and with `requests` it can be steered too."""

    requests: bool


@dataclass(frozen=True)
class Layout:
    """The columns of the batches that follow, `time` aside."""

    names: tuple[str, ...]
    labels: dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Batch:
    """Samples on their way to viewers.

    `missed` rows were held back before these, as the server lagged. `sampled_s` is when the last of them
    happened, on the machine's monotonic clock.
    """

    time: NDArray[np.float64]
    values: NDArray[np.float32]
    missed: int = 0
    sampled_s: float | None = None


@dataclass(frozen=True)
class Reply:
    """For one connection of a robot. `taken` more of its messages have been dealt with."""

    connection: int
    message: Message | None
    taken: int


@dataclass(frozen=True)
class Trouble:
    """What is going wrong while the session goes on; None once it is over."""

    warning: str | None
