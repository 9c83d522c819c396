"""A robot's live session takes out the delays in its profile, as `analyze` does."""

import numpy as np
import pytest

from flexgait.analysis.analyze import analyze
from flexgait.device.protocol import Columns, encode_frame
from flexgait.logs import Recorder, Recording, read_log
from flexgait.model import Robot
from flexgait.table import Table
from flexgait_server.runner.inputs import StoredInputs
from flexgait_server.runner.robot_samples import RobotSamples
from flexgait_server.runner.sources.session import StoredSession
from tests.support.sensor_faults import deformation_error, lagging, sound_walk, written


def streamed(samples, log, end, is_over):
    samples.name_columns(Columns(names=log.names))
    parts = []
    for first in range(samples.count, end, 37):
        samples.add(encode_frame(first, log.values[first : min(first + 37, end)]))
        parts.append(samples.take(last=False))
    parts.append(samples.take(last=is_over))
    return [part for part in parts if part is not None]


@pytest.mark.parametrize("delay_s", [0.022, -0.018])
def test_every_sample_is_recorded_as_it_came_and_estimated_on_time(tmp_path, delay_s):
    robot, log = sound_walk()
    lagging("left_tibia", delay_s)(log)
    text = robot.profile_text.replace('name = "left_tibia"', f'name = "left_tibia"\ndelay = {delay_s}')
    robot = Robot.from_text(text, robot.urdf_text)
    analyze(written(log, tmp_path / "log.parquet"), robot, tmp_path / "out.parquet")

    before = RobotSamples(robot, None)
    rows = Table.concatenate(streamed(before, log, 1200, is_over=False))
    metadata = before.metadata | {"exact": before.exact, "profile": text, "urdf": robot.urdf_text}
    with Recorder(tmp_path / "recording", rows.names, rows.labels, metadata, before.exact) as recorder:
        recorder.append(rows)
    after = RobotSamples(robot, None)  # the server has restarted
    assert sum(map(len, after.resume(Recording(tmp_path / "recording")))) == len(rows)
    live = Table.concatenate([rows, *streamed(after, log, len(log), is_over=True)])

    np.testing.assert_array_equal(live.vector("gyro.left_tibia"), log.vector("gyro.left_tibia"))
    assert after.take(last=True) is None
    assert deformation_error(live, read_log(tmp_path / "out.parquet")) < 1e-6
    again = StoredSession(StoredInputs(recording=tmp_path / "recording", tunings={}))
    replayed = Table.concatenate(list(iter(again.read, None)))
    assert len(replayed) == len(rows) and deformation_error(replayed.rows(slice(-10)), live) < 1e-6
