import gc
import os
import tempfile
from pathlib import Path

import pytest

pytest_plugins = ["tests.support.fixtures"]

gc.set_threshold(20_000)  # importing makes many objects and little garbage


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # xdist's workers inherit it
        folder = tempfile.TemporaryDirectory(prefix="flexgait-walks-", ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        os.environ["FLEXGAIT_TEST_WALKS"] = folder.name


def pytest_collection_modifyitems(items):
    """The long files go first, so that no worker is left alone with one at the end."""
    rank = {"server": 0, "browser": 1}
    items.sort(key=lambda item: rank.get(item.nodeid.removeprefix("tests/").partition("/")[0], len(rank)))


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
