"""The watch's two turns in a tick: before the estimator takes a sample in, and after."""

from flexgait.compiled.jit import kernel
from flexgait.control.watch.cells import watch_cells
from flexgait.control.watch.encoders import check_encoders
from flexgait.control.watch.failed import follow_failed
from flexgait.control.watch.imus import watch_imus
from flexgait.control.watch.joints import watch_joints, weigh_springs
from flexgait.control.watch.readings import check_imus_and_cells
from flexgait.control.watch.state import Watch
from flexgait.control.watch.verdicts import pass_verdicts
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.kernel.tick import LONGEST_STEP

_WEIGHING_S = 0.0015  # while all is sound, the costly checks run in every other tick


@kernel
def screen_sample(watch: Watch, state: EstimatorState) -> None:
    """Write the health of every sensor into the sample."""
    overview, time = watch.overview[0], state.sensors.time[0]
    dt = time - overview.time
    overview.step = max(dt, overview.period) if 0.0 <= dt <= LONGEST_STEP else overview.period
    overview.counted = dt if 0.0 < dt < overview.period else overview.period
    overview.time, overview.age = time, overview.age + overview.step
    check_imus_and_cells(watch, state)
    check_encoders(watch, state)
    pass_verdicts(watch, state.sensors.health)


@kernel
def compare_sensors(watch: Watch, state: EstimatorState) -> None:
    """Hold the sensors against each other. What this finds counts from the next sample."""
    overview = watch.overview[0]
    if overview.driving:
        watch_joints(watch, state, overview.step)
    overview.unweighed += overview.step
    if overview.unweighed > _WEIGHING_S or not state.estimate[0].whole:
        weigh_springs(watch, state, overview.unweighed)
        if overview.comparing:
            watch_imus(watch, state, overview.unweighed)
        overview.unweighed = 0.0
    if overview.comparing:
        watch_cells(watch, state, overview.step)
        if overview.failed:
            follow_failed(watch, state, overview.step)
