import gc
import os
import tempfile
from pathlib import Path

import pytest

pytest_plugins = ["tests.support.fixtures"]

_WAITING = ("server", "browser")

gc.set_threshold(20_000)  # importing makes many objects and little garbage


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # xdist's workers inherit it
        folder = tempfile.TemporaryDirectory(prefix="flexgait-walks-", ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        os.environ["FLEXGAIT_TEST_WALKS"] = folder.name


def pytest_collection_modifyitems(items):
    """The server's and the browser's files wait on clocks, and the others compute, so they are run mixed.

    The former are the long ones. They end first, so that no worker is left alone with one.
    """
    files = list(dict.fromkeys(item.path for item in items))
    waiting = [path for path in files if path.relative_to(Path(__file__).parent).parts[0] in _WAITING]
    computing = [path for path in files if path not in waiting]
    places = {path: 0.8 * index / len(waiting) for index, path in enumerate(waiting)}
    places |= {path: (index + 0.5) / len(computing) for index, path in enumerate(computing)}
    items.sort(key=lambda item: places[item.path])


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks all that was imported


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
