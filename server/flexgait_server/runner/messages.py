"""What the server and a session's process say to each other, beside events and progress."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from flexgait.device.protocol import Message
from flexgait_server.jsonable import Json
from flexgait_server.runner.folder import SessionFolder


@dataclass(frozen=True)
class Order:
    """What to run. `source` names a module of `runner.sources`, which reads `inputs`.

    A `resumable` session is left open when the server goes, and goes on when it is back.
    """

    folder: SessionFolder
    source: str
    inputs: Json
    resumable: bool = False


@dataclass(frozen=True)
class Command:
    """One with a `number` is answered. It is refused after `deadline_s`, on the machine's monotonic clock."""

    kind: str
    data: Json = field(default_factory=dict)
    number: int | None = None
    deadline_s: float = math.inf


@dataclass(frozen=True)
class Answer:
    """The command of this number was obeyed, unless there is a `refusal`."""

    number: int
    refusal: str | None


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
