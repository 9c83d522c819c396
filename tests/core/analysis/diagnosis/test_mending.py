import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from benchmarks.diagnosis.injections import change
from flexgait.analysis.analyze import analyze
from flexgait.analysis.comparison import Trial, compare
from flexgait.analysis.diagnosis import diagnose
from flexgait.analysis.diagnosis.mending.mender import Mender
from flexgait.estimation import estimate
from flexgait.logs import read_log
from flexgait.model import load_robot
from flexgait.table import Table, axes
from tests.support.sensor_faults import deformation_error, plus, sound_walk, times, written

LEFT_CELLS = axes("force", ["left_front_in", "left_front_out", "left_back_in", "left_back_out"])


def spiking(name, height, rows):
    def inject(log):
        log[name][rows] += height

    return inject


def wrapped(log):
    change(log, ["q.left_frontal_hip"], lambda angles: angles % math.tau)


FAULTS = [
    (plus(30, *LEFT_CELLS), "force_zero", "left", "reads 120 N in the air"),
    (plus(-70, LEFT_CELLS[0]), "force_zero", "left", "-70 N"),
    (plus(math.tau, "q.left_knee"), "wrap", "q.left_knee", "unwrapped"),
    (wrapped, "wrap", "q.left_frontal_hip", "unwrapped"),
    (times(-180 / math.pi, "dq.right_knee"), "speed", "dq.right_knee", "-57."),
    (spiking("gyro.left_tibia.y", 17, [300, 900, 903]), "spikes", "gyro.left_tibia", "3 samples"),
    (spiking("q.right_knee", 1, [700, 701]), "spikes", "q.right_knee", "2 samples"),
    (spiking("accel.pelvis.z", -80, [1000]), "spikes", "accel.pelvis", "1 sample"),
]


def mended(robot, log, rows):
    mender = Mender(robot)
    chunks = (log.rows(slice(at, at + rows)) for at in range(0, len(log), rows))
    return Table.concatenate(list(mender.stream(chunks))), mender.notes()


@pytest.mark.parametrize(("inject", "kind", "where", "words"), FAULTS, ids=[f"{f[1]} {f[2]}" for f in FAULTS])
def test_what_is_certain_is_mended_and_told(tmp_path, inject, kind, where, words):
    robot, log = sound_walk()
    clean = estimate(robot, log)
    inject(log)
    analysis = analyze(written(log, tmp_path / "log.parquet"), robot, tmp_path / "out.parquet")
    [fault] = analysis.faults
    assert (fault.kind, fault.where, fault.mended, fault.spoils) == (kind, where, True, ())
    assert words in fault.what and str(fault) in analysis.notes
    assert analysis.gait.metrics.steps == 6
    assert deformation_error(read_log(tmp_path / "out.parquet"), clean) < 0.001


def test_a_comparison_is_mended_too_and_a_live_diagnosis_is_not():
    robot, log = sound_walk()
    plus(30, *LEFT_CELLS)(log)
    before = log.values.copy()
    [outcome] = compare(robot, log, [Trial("cascade")]).outcomes
    assert any("taken off" in note for note in outcome.notes)
    [fault] = diagnose(robot, log)
    assert not fault.mended and set(fault.spoils) == set(LEFT_CELLS) and "taken off" not in fault.what
    assert_array_equal(log.values, before)


def test_any_chunks_are_mended_alike_even_where_windows_meet():
    robot, walk = sound_walk()
    log = Table.concatenate([walk, walk.rows(slice(None, None, -1)), walk])
    log["time"][:] = np.arange(len(log)) / 200
    change(log.rows(slice(len(walk), 2 * len(walk))), ["gyro", "dq"], np.negative)
    clean = log["gyro.pelvis.x"].copy()
    for inject in (plus(30, *LEFT_CELLS), wrapped, spiking("gyro.pelvis.x", 17, [3980, 3992, 4000, 4011])):
        inject(log)
    whole, notes = mended(robot, log, len(log))
    assert "4 samples" in str(notes) and np.abs(whole["gyro.pelvis.x"] - clean).max() < 0.1
    for rows in (7, 4000):
        again, its_notes = mended(robot, log, rows)
        assert_array_equal(again.values, whole.values)
        assert its_notes == notes


@pytest.mark.parametrize("name", ["icub/walking", "icub/com-sinusoid", "reference-walk/walk"])
def test_a_sound_log_comes_through_bit_for_bit(data, name):
    log = read_log(data / f"{name}.parquet")
    through, notes = mended(load_robot((data / name).with_name("robot.toml")), log, 5000)
    assert notes == [] and through.values.tobytes() == log.values.tobytes()


def test_a_light_foot_that_stays_on_the_floor_is_not_zeroed():
    robot, log = sound_walk()
    log = log.rows(log["time"] < 1.95)
    times(0.2, *LEFT_CELLS)(log)
    assert mended(robot, log, 500)[1] == []


def test_an_accelerometer_s_spikes_are_found_wherever_they_fall_in_a_stride():
    robot, log = sound_walk()
    rows = np.arange(600, 1500, 23)
    clean = log["accel.right_tibia.x"].copy()
    spiking("accel.right_tibia.x", 120, rows)(log)
    mended = Table.concatenate(list(Mender(robot).stream([log])))["accel.right_tibia.x"]
    assert np.mean(np.abs(mended - clean)[rows] < 20) > 0.9
