import numpy as np
import pytest

from flexgait.analysis.comparison import Trial, compare
from flexgait.analysis.scoring.truth import Scorer
from flexgait.errors import LogError, SettingError
from flexgait.estimation import OBSERVERS, Estimator, calibrate, estimate
from flexgait.logs import read_log
from flexgait.model import load_robot


@pytest.fixture(scope="module")
def walk(data):
    folder = data / "reference-walk"
    return load_robot(folder / "robot.toml"), read_log(folder / "walk.parquet").rows(slice(9000))


def chunked(log, rows):
    return (log.rows(slice(start, start + rows)) for start in range(0, len(log), rows))


def curve(outcome, name):
    return next(each.select(["time", name]) for each in outcome.curves if name in each).values.T


def test_each_outcome_has_the_scores_of_its_own_run(walk):
    robot, log = walk
    trials = [Trial.parse(text) for text in ("cascade", "cascade: alpha=8, beta=4", "smoothed", "static")]
    comparison = compare(robot, chunked(log, 700), trials, align=True)

    assert [each.label for each in comparison.outcomes][:2] == ["cascade", "cascade alpha=8 beta=4"]
    for trial, outcome in zip(trials, comparison.outcomes, strict=True):
        estimator = Estimator(robot, calibrate(robot, log, True), observer=trial.observer, gains=trial.gains)
        scorer = Scorer(robot)
        scorer.add(log, estimator.process(log))
        assert outcome.scores.tilt_rmse == pytest.approx(scorer.scores().tilt_rmse)
        np.testing.assert_allclose(outcome.scores.toe_rmse, scorer.scores().toe_rmse)


def test_the_curves_keep_a_spike_and_show_a_hole(walk):
    robot, log = walk
    stored = log.beside(estimate(robot, log)).rows(np.r_[0:5000, 6000:9000])
    stored["deform.left_hip.x"][1234] = 0.5
    outcome = compare(robot, chunked(stored, 300), [], stored=True, buckets=50).outcomes[0]
    time, values = curve(outcome, "deform.left_hip.x")

    assert len(time) <= 104
    assert (np.nanmin(values), np.nanmax(values)) == (stored["deform.left_hip.x"].min(), 0.5)
    assert time[np.nanargmax(values)] == pytest.approx(1.234, abs=0.4)
    assert time[np.isnan(values)] == pytest.approx(5, abs=0.4)


def test_a_span_is_scored_and_plotted_alone_by_observers_that_ran_from_the_start(walk):
    robot, log = walk
    outcome = compare(robot, chunked(log, 1000), [Trial("cascade")], span=(5.0, 6.5)).outcomes[0]
    inside, scorer = (log["time"] >= 5) & (log["time"] <= 6.5), Scorer(robot, 0)
    scorer.add(log.rows(inside), estimate(robot, log).rows(inside))

    assert outcome.scores.tilt_rmse == pytest.approx(scorer.scores().tilt_rmse)
    assert curve(outcome, "toe_shift.z")[0][[0, -1]] == pytest.approx([5, 6.5], abs=0.01)


def test_an_observer_that_does_not_suit_the_robot_says_why_and_the_others_run(data):
    log = read_log(data / "icub/walking.parquet").rows(slice(300))
    blind = log.select([name for name in log.names if not name.startswith("mocap.")])
    comparison = compare(load_robot(data / "icub/robot.toml"), blind)
    outcomes = {each.label: each for each in comparison.outcomes}

    assert list(outcomes) == list(OBSERVERS)
    assert "has no [[flexibility]]" in outcomes["dynamic"].notes[0]
    assert [label for label, each in outcomes.items() if not each.curves] == ["dynamic"]
    assert outcomes["cascade"].scores is None
    assert not any(signal.name.startswith("error.") for signal in comparison.signals)


@pytest.mark.parametrize("text", ["cascade:alpha", "cascade:alpha=1,5", "cascade:alpha=nan", "cascad", ""])
def test_a_trial_that_cannot_be_read_is_refused(text):
    with pytest.raises(SettingError):
        Trial.parse(text)


def test_an_empty_log_is_refused(walk):
    with pytest.raises(LogError, match="no samples"):
        compare(walk[0], walk[1].rows(slice(0)))
