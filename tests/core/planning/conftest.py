import pytest

from flexgait.model import exoskeleton
from flexgait.planning import learn_reachability


@pytest.fixture(scope="package")
def robot():
    return exoskeleton()


@pytest.fixture(scope="package")
def reachability(robot):
    return learn_reachability(robot)
