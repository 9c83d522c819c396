import os
from pathlib import Path

import pytest

pytest_plugins = ["tests.support.fixtures"]


def skip_or_fail(reason):
    """Skip a test whose data or program is absent; CI provides them all, so there it fails."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = os.environ.get("FLEXGAIT_DATA")
    if not folder or not Path(folder).is_dir():
        skip_or_fail("FLEXGAIT_DATA does not name the folder of public recordings")
    return Path(folder)
