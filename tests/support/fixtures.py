"""The fixtures of the server's tests. They import lazily, so that the core's tests start quickly."""

from contextlib import ExitStack
from dataclasses import replace
from itertools import count

import pytest


@pytest.fixture
def make_server(tmp_path):
    """Start a server in this process, on a free port and a throwaway database, with any `Settings`."""
    from tests.support.server import running_server

    numbers = count()
    with ExitStack() as stack:
        yield lambda data=None, **settings: stack.enter_context(
            running_server(data or tmp_path / f"data-{next(numbers)}", **settings)
        )


@pytest.fixture
def server(make_server):
    return make_server()


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    """One server for all the tests of a file."""
    from tests.support.server import running_server

    with running_server(tmp_path_factory.mktemp("data")) as running:
        yield running


@pytest.fixture
def no_rehearsal(monkeypatch):
    """Every proposal passes at once."""
    from flexgait_server.proposals import service as proposals
    from tests.support.tuning import pass_unrehearsed

    monkeypatch.setattr(proposals, "rehearse_proposal", pass_unrehearsed)


@pytest.fixture
def short_walks(monkeypatch):
    """Simulated patients stand for 1 s before they walk, and for 0.2 s after."""
    from flexgait_server.simulator import service

    usual = service._prepare

    def shortened(*arguments):
        inputs = usual(*arguments)
        return replace(inputs, options=inputs.options | {"stand_s": 1.0, "rest_s": 0.2})

    monkeypatch.setattr(service, "_prepare", shortened)


@pytest.fixture(scope="session")
def postgres():
    from tests.support.postgres import temporary_postgres

    with temporary_postgres() as cluster:
        yield cluster


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """Runs a test on both databases: `make_server(database_url=database_url)`."""
    return None if request.param == "sqlite" else request.getfixturevalue("postgres").new_database()
