"""Filling in the desk's status, and its list of motions."""

from flexgait.compiled.jit import kernel
from flexgait.control.desk import Desk, foot_of
from flexgait.control.orders import list_motions


@kernel
def report(desk: Desk) -> None:
    status, command, agenda, change = desk.status[0], desk.command, desk.agenda[0], desk.change[0]
    requests, limits, left, right = command.requests[0], desk.training[0], foot_of(desk, 0), foot_of(desk, 1)
    status.mode, status.rested_s = desk.sequence[0].mode, desk.sequence[0].rested
    status.steps_done, status.motions_left = desk.reference[0].steps_done, list_motions(desk)
    status.seated, status.seat_missed, status.fell = agenda.seated, agenda.seat_missed, desk.health[0].fell
    status.must_restart = False
    for verdict in desk.verdicts:
        status.must_restart |= verdict.lasting
    status.active, status.assist_as_needed = requests.active, requests.as_needed
    status.left_assistance = min(command.assistance[left], limits.most_assistance)
    status.right_assistance = min(command.assistance[right], limits.most_assistance)
    status.left_resistance = min(command.resistance[left], limits.most_resistance)
    status.right_resistance = min(command.resistance[right], limits.most_resistance)
    status.version, status.good_version = change.version, change.good_version
    status.waiting_version, status.ramping = requests.version, change.progress < 1.0
    status.reverted_version, status.reverted_at_s = change.reverted_version, change.reverted_at
    status.reverted_for = change.cause
    status.reverted_value, status.reverted_limit = change.value, change.limit
