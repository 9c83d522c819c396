import numpy as np
import pytest

from flexgait.planning.checks import lacking_wrench
from flexgait.planning.cones import inner_cone

FOOT = np.array([(x, y, 0.0) for x in (-0.11, 0.2) for y in (-0.065, 0.065)])
CONTACTS = {
    "one foot": FOOT,
    "two stairs": np.vstack([FOOT, np.add(FOOT, (0.35, 0.22, 0.15))]),
    "a hand": np.vstack([FOOT, [(0.3, -0.4, 0.9)]]),
}


def lacks_on_the_boundary(points, factor, count=25):
    cone = inner_cone(points, 0.6, factor)
    ways = np.random.default_rng(0).normal(size=(count, 5))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    wrenches = np.insert(np.linalg.solve(np.delete(cone, 2, axis=1), (ways - cone[:, 2]).T).T, 2, 1, axis=1)
    return np.array([lacking_wrench(points, 0.6, wrench) for wrench in wrenches])


@pytest.mark.parametrize("name", CONTACTS)
def test_contact_forces_give_every_wrench_of_the_guaranteed_cone_but_not_of_the_outer_one(name):
    assert lacks_on_the_boundary(CONTACTS[name], 0.2).max() < 1e-9
    assert lacks_on_the_boundary(CONTACTS[name], 1.0, 5).max() > 1e-3
