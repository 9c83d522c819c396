"""The stages of a safe stop. The server reads them, and must not load the controller."""

from typing import Literal

Stage = Literal["stopping", "halted", "refused", "resumed", "ended", "fallen"]

SENTENCES: dict[Stage, str] = {
    "stopping": "The robot began to stop.",
    "halted": "The robot stood, and waited to be resumed.",
    "refused": "The robot refused to start walking.",
    "resumed": "The walk was resumed.",
    "ended": "The walk was ended there.",
    "fallen": "The robot fell.",
}
