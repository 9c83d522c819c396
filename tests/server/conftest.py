import pytest

from flexgait_server import hooks
from flexgait_server.live import outbox


@pytest.fixture
def short_walks(monkeypatch):
    """Simulated patients stand for 1 s before they walk, and for 0.2 s after."""

    def shorten(db, session, inputs):
        inputs["options"] |= {"stand_s": 1.0, "rest_s": 0.2}

    usual = hooks.session_starting.handlers
    monkeypatch.setattr(
        hooks.session_starting, "handlers", lambda source: usual(source) + [shorten] * (source == "simulator")
    )


@pytest.fixture
def no_gaps(monkeypatch):
    """A viewer misses no sample, however long a busy machine holds the server up."""
    monkeypatch.setattr(outbox, "MAX_BATCHES", 10_000)
