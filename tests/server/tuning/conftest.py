import pytest

from flexgait_server.tuning import proposals
from tests.support.tuning import pass_unrehearsed


@pytest.fixture
def no_rehearsal(monkeypatch):
    monkeypatch.setattr(proposals, "rehearse_proposal", pass_unrehearsed)
