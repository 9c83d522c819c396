"""From what each tick finds to a sensor's condition: bridged, doubted, failed, and sound again."""

from flexgait.compiled.jit import inline
from flexgait.control.watch.state import Lag, Overview, Verdict, Watch
from flexgait.health.conditions import Condition
from flexgait.table import Floats

LONGEST_GAP_S = 0.12
RECOVERY_S = 2.0
_DRAIN = 0.25  # so a fifth of the samples may be lost for good
_MOST_SPIKES, _SPIKE_MEMORY = 10.0, 10.0  # s
_RELAPSE_S = 10.0  # a sensor that fails again so soon, with the robot still at rest, is not taken back twice
_LAG_FILTER, _LAG_CORRELATION = 2.0, 0.4  # s; its square
_SOUND, _SPIKING = Condition.SOUND.value, Condition.SPIKING.value


@inline
def follow_lag(lag: Lag, misfit_square: float, rate_square: float, product: float, dt: float) -> None:
    share = dt / (_LAG_FILTER + dt)
    lag.misfit_square += share * (misfit_square - lag.misfit_square)
    lag.rate_square += share * (rate_square - lag.rate_square)
    lag.product += share * (product - lag.product)


@inline
def is_late(lag: Lag) -> bool:
    """A late sensor errs by its delay times the rate of its signal, the other way."""
    return lag.product < 0.0 and lag.product**2 > _LAG_CORRELATION * lag.misfit_square * lag.rate_square


@inline
def _failure_of(verdict: Verdict, dt: float) -> int:
    flawed = verdict.flaw != _SOUND
    verdict.flawed_for = min(
        max(verdict.flawed_for + (dt if flawed else -_DRAIN * dt), 0.0), 2 * LONGEST_GAP_S
    )
    verdict.spikes += verdict.spiked - dt / _SPIKE_MEMORY * verdict.spikes
    if flawed and verdict.flawed_for > LONGEST_GAP_S:
        return verdict.flaw
    if verdict.spikes > _MOST_SPIKES:
        return _SPIKING
    return max(verdict.finding, _SOUND)


@inline
def _try_recovery(verdict: Verdict, overview: Overview) -> None:
    """Sensors come up at different times, so while the watch learns, a good reading is enough."""
    good = verdict.flaw == _SOUND and (overview.learning or (verdict.agrees and overview.resting))
    verdict.sound_for = verdict.sound_for + overview.period if good and not verdict.lasting else 0.0
    if verdict.sound_for > (LONGEST_GAP_S if overview.learning else RECOVERY_S):
        verdict.failure = verdict.finding = _SOUND
        verdict.flawed_for = verdict.spikes = verdict.sound_for = verdict.failed_for = 0.0
        verdict.recovered_at = overview.time


@inline
def pass_verdicts(watch: Watch, health: Floats) -> None:
    """Write each sensor's condition."""
    overview = watch.overview[0]
    overview.failed, overview.trouble = 0, False
    for index, verdict in enumerate(watch.verdicts):
        if verdict.failure != _SOUND:
            _try_recovery(verdict, overview)
        elif (
            verdict.flaw != _SOUND
            or verdict.finding != _SOUND
            or verdict.flawed_for > 0.0
            or verdict.spikes > 0.1
        ):
            verdict.failure = _failure_of(verdict, overview.period)
            relapse = overview.resting and overview.time - verdict.recovered_at < _RELAPSE_S
            verdict.lasting = verdict.failure >= Condition.LATE or (
                relapse and verdict.failure == Condition.BIASED
            )
        condition = verdict.failure
        if condition == _SOUND:
            condition = verdict.finding if verdict.flaw == _SOUND else Condition.BRIDGED.value
        health[index], verdict.spiked = condition, False
        overview.failed += verdict.failure != _SOUND
        overview.trouble |= condition != _SOUND
