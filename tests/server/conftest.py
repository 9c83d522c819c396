from dataclasses import replace

import pytest

from flexgait_server.sessions import outbox
from flexgait_server.simulator import service


@pytest.fixture
def short_walks(monkeypatch):
    """Simulated patients stand for 1 s before they walk, and for 0.2 s after."""

    usual = service._prepare

    def shortened(*arguments):
        inputs = usual(*arguments)
        return replace(inputs, options=inputs.options | {"stand_s": 1.0, "rest_s": 0.2})

    monkeypatch.setattr(service, "_prepare", shortened)


@pytest.fixture
def no_gaps(monkeypatch):
    """A viewer misses no sample, however long a busy machine holds the server up."""
    monkeypatch.setattr(outbox, "MAX_BATCHES", 10_000)
