import pytest

from flexgait_server.sessions import outbox


@pytest.fixture
def no_gaps(monkeypatch):
    """A viewer misses no sample, however long a busy machine holds the server up."""
    monkeypatch.setattr(outbox, "MAX_BATCHES", 10_000)
