import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flexgait.compiled.rotations import Quat, between, exp, heading_of, log, rotate, tilt_of, wrap
from flexgait.compiled.vectors import UP, Vec


@pytest.mark.parametrize("size", [1e-9, 0.01, 0.099, 0.101, 1.0, 3.1])
def test_rotations_agree_with_scipy(size):
    random = np.random.default_rng(0)
    for _ in range(20):
        vector, point = random.standard_normal((2, 3))
        vector *= size / np.linalg.norm(vector)
        ours, theirs, other = exp(Vec(*vector)), Rotation.from_rotvec(vector), Rotation.random(rng=random)
        assert ours == pytest.approx(theirs.as_quat(scalar_first=True), abs=1e-12)
        assert log(ours) == pytest.approx(vector, abs=1e-11)
        assert log(Quat(*(-each for each in ours))) == pytest.approx(vector, abs=1e-11)
        product = ours * Quat(*other.as_quat(scalar_first=True))
        assert rotate(product, Vec(*point)) == pytest.approx((theirs * other).apply(point))
        assert tilt_of(product) == pytest.approx((theirs * other).inv().apply([0, 0, 1]))
        assert heading_of(ours) == pytest.approx(theirs.as_euler("ZYX")[0], abs=1e-12)
        assert heading_of(product) == pytest.approx((theirs * other).as_euler("ZYX")[0])


def test_the_rotation_from_a_tilt_has_that_tilt_and_no_twist():
    tilts = [*Rotation.random(50, rng=1).apply([0, 0, 1]), (0.0, 0.0, 1.0)]
    for tilt in tilts:
        rotation = between(Vec(*tilt), UP)
        assert tilt_of(rotation) == pytest.approx(tilt, abs=1e-12)
        assert rotation.z == 0


def test_between_turns_one_direction_into_the_other():
    assert rotate(between(Vec(0.0, 3.0, 4.0), Vec(2.0, 0.0, 0.0)), Vec(0.0, 3.0, 4.0)) == pytest.approx(
        (5, 0, 0)
    )
    assert wrap(-3.5) == pytest.approx(2 * np.pi - 3.5)
