from types import SimpleNamespace

import pytest
import sqlalchemy
from sqlalchemy import select

from flexgait.logs import Recorder
from flexgait_server.audit import service as audit
from flexgait_server.audit.tables import AuditEntry
from flexgait_server.kit.settings import Settings
from flexgait_server.runner import journal
from flexgait_server.runner.events import LinkRestored, TuningApplied
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.journal import Entry
from flexgait_server.runner.messages import Order
from flexgait_server.runner.run import Run
from flexgait_server.sessions.ledger import Ledger
from flexgait_server.sessions.tables import EventRow, SessionRow
from flexgait_server.store.database import Store
from flexgait_server.store.transactions import after_commit
from tests.support.samples import ramp

EVENTS = [
    Entry(1, "started", 0.0, {"skeleton": {"name": "test"}}),
    *(Entry(number, "tuning_applied", number / 10, {"version": number}) for number in (2, 3, 4)),
    Entry(5, "ended", 1.0, {"outcome": "stopped"}),
]


@pytest.fixture
def store(tmp_path, database_url):
    with Store(Settings(tmp_path / "data", database_url)) as opened:
        opened.call(lambda db: db.add(SessionRow(source="simulator")))
        yield opened


def test_each_event_is_handled_once_and_a_failing_handler_loses_only_its_own_changes(store, tmp_path):
    told = []

    def handler(db, session, event, time_s):
        audit.record(db, None, f"tick {event.version}")
        db.flush()
        after_commit(
            db, lambda: told.append(store.call(lambda other: other.get(EventRow, (1, event.version)).id))
        )
        assert event.version != 3

    ledger = Ledger({handler: [TuningApplied]})
    folder = SessionFolder(tmp_path)
    with Recorder(folder.recording, ramp(1).names) as recorder:
        recorder.append(ramp(1))
    for event in EVENTS:
        journal.append(folder.journal, event)
    store.call(lambda db: ledger.store(db, 1, EVENTS[:3]))
    for _ in range(2):
        store.call(lambda db: ledger.settle(db, 1, folder))
    with store.transaction() as db:
        session = db.get(SessionRow, 1)
        assert (session.state, session.outcome, session.robot, session.end_s) == (
            "finished",
            "stopped",
            "test",
            1,
        )
        assert sorted(db.scalars(select(EventRow.id))) == [2, 3, 4]
        assert sorted(db.scalars(select(AuditEntry.action).where(AuditEntry.action.startswith("tick")))) == [
            "tick 2",
            "tick 4",
        ]
    assert told == [2, 4]


def test_a_session_that_resumes_on_a_journal_that_lost_its_end_has_its_new_events_stored(store, tmp_path):
    folder, ledger = SessionFolder(tmp_path), Ledger({})
    for event in EVENTS[:2]:
        journal.append(folder.journal, event)
    store.call(lambda db: ledger.store(db, 1, EVENTS[:4]))
    store.call(lambda db: ledger.reconcile(db, 1, folder))
    assert journal.read(folder.journal) == EVENTS[:4]

    sent = []
    Run(SimpleNamespace(send=sent.append), Order(folder, None)).emit(LinkRestored())
    store.call(lambda db: ledger.store(db, 1, sent))
    assert store.call(lambda db: db.get(EventRow, (1, 5)).kind) == "link_restored"


def test_a_nul_in_a_robots_name_or_a_message_does_not_keep_a_session_open(store, tmp_path):
    folder = SessionFolder(tmp_path)
    journal.append(folder.journal, Entry(1, "started", 0.0, {"skeleton": {"name": "a\0b"}}))
    journal.append(folder.journal, Entry(2, "ended", 1.0, {"outcome": "error", "message": "No c\0d."}))
    store.call(lambda db: Ledger({}).settle(db, 1, folder))
    session = store.call(lambda db: db.get(SessionRow, 1))
    assert (session.state, session.robot, session.message) == ("interrupted", "a\ufffdb", "No c\ufffdd.")


def test_a_journal_cut_at_any_byte_gives_its_whole_entries_and_takes_more(tmp_path):
    path, ends = tmp_path / "journal", []
    for event in EVENTS[:3]:
        journal.append(path, event)
        ends.append(path.stat().st_size)
    content = path.read_bytes()
    for cut in range(len(content) + 1):
        path.write_bytes(content[:cut])
        journal.append(path, EVENTS[3])
        assert journal.read(path) == [*EVENTS[: sum(end <= cut for end in ends)], EVENTS[3]]


def test_a_listener_costs_nothing_for_the_events_that_it_does_not_hear(store):
    heard, savepoints = [], []
    sqlalchemy.event.listen(store.engine, "savepoint", lambda *_: savepoints.append(1))
    ledger = Ledger({lambda db, session, event, time_s: heard.append(event): [LinkRestored]})
    unknown = Entry(5, "from_a_later_release", 0.5, {})
    store.call(ledger.store, 1, [*EVENTS[:4], unknown, Entry(6, "link_restored", 0.6, {})])
    assert heard == [LinkRestored()] and len(savepoints) <= 1
    assert store.call(lambda db: db.get(EventRow, (1, 5)).kind) == unknown.kind
