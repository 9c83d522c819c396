"""One bad channel costs only what rests on it."""

from fnmatch import fnmatchcase

import numpy as np
import pytest

from flexgait.estimation import Estimator, calibrate
from flexgait.table import Table
from tests.support.walks import askew_walk

POSE = ("toe.*", "toe_error.*", "swing.*", "clearance", "cop.*", "com.*", "com_velocity.*", "dcm.*")
LEFT_ANKLE = ("deform*.left_ankle.*", "link.left_*_ankle")
LEFT_HIP = ("deform*.left_hip.*", "link.left_*_hip")


@pytest.mark.parametrize("observer", ["cascade", "two-stage"])
@pytest.mark.parametrize(
    ("channel", "lost"),
    [
        ("gyro.left_tibia.y", ("tilt.left_tibia.*", *LEFT_HIP, *LEFT_ANKLE, *POSE)),
        ("accel.left_foot.z", ("tilt.left_foot.*", "stance_tilt.*", *LEFT_ANKLE, *POSE)),
        ("force.right_back_in", ("load.right", "cop.*")),
        ("q.left_knee", ("link.left_knee", "toe_rigid.*", *LEFT_HIP, *POSE)),
    ],
)
def test_the_rest_is_as_in_the_clean_log(observer, channel, lost):
    robot, log = askew_walk()
    calibration, spoilt = calibrate(robot, log), Table(log.names, log.values.copy())
    spoilt[channel][4000:8000] = np.nan
    clean, result = (Estimator(robot, calibration, observer=observer).process(each) for each in (log, spoilt))

    gaps = np.isnan(result.values) & ~np.isnan(clean.values)
    assert set(np.flatnonzero(gaps.any(axis=1))) == set(range(4000, 8000))
    expected = {name for name in result.names if any(fnmatchcase(name, each) for each in lost)}
    assert set(np.array(result.names)[gaps.any(axis=0)]) == expected
    angles = [name for name in result.names if name.startswith(("tilt.", "deform.")) and name not in expected]
    assert (
        np.sqrt(np.mean((result.select(angles).values - clean.select(angles).values) ** 2, axis=0)).max()
        < 2e-3
    )
    assert (result["stance"] != clean["stance"]).mean() < 0.01
    np.testing.assert_allclose(result.vector("toe")[-1], clean.vector("toe")[-1], atol=2e-3)
