"""A clinician's wishes put to a controller, and its report. A robot and the simulator do both alike."""

from functools import lru_cache
from typing import TYPE_CHECKING, assert_never

from flexgait.device import protocol
from flexgait.errors import SettingError
from flexgait.routine import MOST_MOTIONS

if TYPE_CHECKING:
    from flexgait.control.panel import Panel

_text_of = lru_cache(maxsize=2 * MOST_MOTIONS)(str)  # a report is made between two ticks


def carry_out(controller: "Panel", wish: protocol.Wish) -> None:
    """Raises a `FlexgaitError` with the reason, if the controller refuses."""
    match wish:
        case protocol.AddMotions():
            controller.request_motions(wish.routine)
        case protocol.CancelMotions():
            controller.cancel_motions()
        case protocol.Pause():
            controller.pause()
        case protocol.SetMode():
            controller.set_mode(wish.mode)
        case protocol.SetAssistance():
            _require_base("assistance", controller.assistance, wish)
            controller.set_assistance(wish.legs)
        case protocol.SetResistance():
            _require_base("resistance", controller.resistance, wish)
            controller.set_resistance(wish.legs)
        case protocol.SetAssistAsNeeded():
            controller.set_assist_as_needed(wish.on)
        case _:
            assert_never(wish)


def _require_base(what: str, given: dict[str, float], wish: protocol.LegChange) -> None:
    for side, chosen in wish.legs.items():
        if side in given and given[side] not in (wish.base.get(side, given[side]), chosen):
            raise SettingError(f"Someone has meanwhile set the {side} leg's {what} to {given[side]:g} N·m.")


def report_of(controller: "Panel") -> protocol.Report:
    return protocol.Report(
        motions=tuple(map(_text_of, controller.motions)),
        refusals=controller.refusals,
        seated=controller.seated,
        seat_height=controller.seat_height,
        seat_missed=controller.seat_missed,
        mode=controller.training_mode,
        assistance=controller.assistance,
        resistance=controller.resistance,
        assist_as_needed=controller.assist_as_needed,
        gait=controller.gait,
    )
