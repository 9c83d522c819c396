import pytest

from flexgait.logs import read_log
from flexgait.model import exoskeleton, load_robot


@pytest.fixture(scope="package")
def robot():
    return exoskeleton()


@pytest.fixture(scope="package")
def reference(data):
    """The reference walk's robot and log."""
    return load_robot(data / "reference-walk/robot.toml"), read_log(data / "reference-walk/walk.parquet")


@pytest.fixture(scope="package")
def icub(data):
    return load_robot(data / "icub/robot.toml"), read_log(data / "icub/walking.parquet")
