"""From what each tick finds to a sensor's condition: bridged, doubted, failed, and sound again."""

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import clamp
from flexgait.control.watch.state import BIASED, BRIDGED, LATE, SOUND, SPIKING, Overview, Verdict, Watch
from flexgait.table import Floats

LONGEST_GAP_S = 0.12
RECOVERY_S = 2.0
_DRAIN = 0.25  # so a fifth of the samples may be lost for good
_MOST_SPIKES, _SPIKE_MEMORY, _FORGOTTEN = 10.0, 10.0, 0.1  # the second in s
_RELAPSE_S = 10.0  # a sensor that strays again so soon, with the robot still at rest, is not taken back twice


@inline
def _try_failure(verdict: Verdict, overview: Overview) -> None:
    flawed, dt = verdict.flaw != SOUND, overview.counted
    verdict.flawed_for = clamp(verdict.flawed_for + (dt if flawed else -_DRAIN * dt), 0.0, 2 * LONGEST_GAP_S)
    verdict.spikes += verdict.spiked - dt / _SPIKE_MEMORY * verdict.spikes
    if flawed and verdict.flawed_for > LONGEST_GAP_S:
        verdict.failure = verdict.flaw
    else:
        verdict.failure = SPIKING if verdict.spikes > _MOST_SPIKES else max(verdict.finding, SOUND)
    relapse = verdict.failure == BIASED and overview.resting and overview.age < verdict.on_probation_until
    verdict.lasting = verdict.failure >= LATE or relapse


@inline
def _try_recovery(verdict: Verdict, overview: Overview) -> None:
    """Sensors come up at different times, so while the watch learns, a good reading is enough."""
    good = verdict.flaw == SOUND and (overview.learning or (verdict.agrees and overview.resting))
    verdict.sound_for = verdict.sound_for + overview.period if good and not verdict.lasting else 0.0
    if verdict.sound_for > (LONGEST_GAP_S if overview.learning else RECOVERY_S):
        verdict.failure = verdict.finding = SOUND
        verdict.flawed_for = verdict.spikes = verdict.sound_for = verdict.failed_for = 0.0
        verdict.on_probation_until = overview.age + _RELAPSE_S


@inline
def pass_verdicts(watch: Watch, health: Floats) -> None:
    """Write each sensor's condition."""
    overview, failed = watch.overview[0], 0
    for index, verdict in enumerate(watch.verdicts):
        if verdict.failure != SOUND:
            _try_recovery(verdict, overview)
        elif (
            verdict.flaw
            or verdict.finding
            or verdict.flawed_for
            or verdict.spiked
            or verdict.spikes > _FORGOTTEN
        ):
            _try_failure(verdict, overview)
        condition = verdict.failure
        if condition == SOUND:
            condition = verdict.finding if verdict.flaw == SOUND else BRIDGED
        health[index], verdict.spiked = condition, False
        failed += verdict.failure != SOUND
    overview.failed = failed
