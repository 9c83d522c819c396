import shutil
from datetime import UTC, datetime, timedelta, timezone

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, select, text
from sqlalchemy.exc import DBAPIError, IntegrityError

from flexgait_server.audit import service as audit
from flexgait_server.audit.tables import AuditEntry
from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.settings import Settings
from flexgait_server.patients.tables import PatientRow
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.store import migrations
from flexgait_server.store.database import Store, _engine, _url
from flexgait_server.tables import METADATA


@pytest.fixture
def settings(tmp_path, database_url):
    return Settings(tmp_path / "data", database_url)


@pytest.fixture
def store(settings):
    with Store(settings) as opened:
        yield opened


def patient(**fields):
    return PatientRow(**{"code": "P", "name": "Zoë 王", "height_m": 1.7, "mass_kg": 70.1, **fields})


def test_the_migrations_build_what_the_tables_declare(store):
    with store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), METADATA) == []
        if connection.dialect.name == "sqlite":  # Alembic neither compares this nor keeps it in a rebuild
            built = connection.scalars(
                text("SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'")
            )
            tables = METADATA.tables.values()
            assert set(built) == {table.name for table in tables if table.kwargs.get("sqlite_autoincrement")}


def test_times_come_back_in_utc_keys_hold_and_ids_are_never_reused(store):
    paris = datetime(2026, 3, 29, 0, 30, tzinfo=timezone(timedelta(hours=1)))
    store.call(lambda db: db.add(SessionRow(source="log", patient=patient(created_at=paris))))
    with store.transaction() as db:
        row = db.get(PatientRow, 1)
        assert (row.created_at, row.created_at.tzinfo, row.name, row.mass_kg) == (paris, UTC, "Zoë 王", 70.1)
        db.delete(row)
    with store.transaction() as db:
        assert db.scalars(select(SessionRow)).all() == []
        db.add(later := patient())
    assert later.id == 2
    with pytest.raises(IntegrityError):
        store.call(lambda db: db.add(SessionRow(source="log", patient_id=99)))


def test_the_audit_log_cannot_be_changed(store):
    store.call(lambda db: audit.record(db, None, "test", value=float("nan")))
    for statement in ("UPDATE audit SET action = 'other'", "DELETE FROM audit"):
        with pytest.raises(DBAPIError, match="append-only"), store.transaction() as db:
            db.execute(text(statement))
    assert store.call(lambda db: db.scalars(select(AuditEntry.details)).all()) == [{"value": None}]


def test_a_database_of_a_later_version_is_left_alone(store, settings):
    store.call(lambda db: db.execute(text("INSERT INTO alembic_version VALUES ('later')")))
    with pytest.raises(StoreError, match="later version"):
        Store(settings)


def test_a_migration_is_atomic_and_rebuilding_a_table_keeps_the_rows_that_refer_to_it(
    store, settings, tmp_path, monkeypatch
):
    store.call(lambda db: db.add(SessionRow(source="log", patient=patient())))
    heads = store.call(lambda db: tuple(db.scalars(text("SELECT version_num FROM alembic_version"))))
    monkeypatch.setattr(
        migrations, "MIGRATIONS", shutil.copytree(migrations.MIGRATIONS, tmp_path / "alembic")
    )
    script = (
        f"import sqlalchemy as sa\nfrom alembic import op\nrevision, down_revision = 'next', {heads}\n"
        "def upgrade():\n    with op.batch_alter_table('patients') as table:\n"
        "        table.add_column(sa.Column('extra', sa.Text))\n"
        "        table.alter_column('name', nullable=True)\n"
    )
    path = tmp_path / "alembic/versions/next.py"
    path.write_text(script + "    op.execute('SELECT * FROM absent')\n")
    with pytest.raises(StoreError, match="absent"):
        Store(settings)
    assert "extra" not in {column["name"] for column in inspect(store.engine).get_columns("patients")}
    path.write_text(script)
    with Store(settings) as migrated:
        assert "extra" in {column["name"] for column in inspect(migrated.engine).get_columns("patients")}
        assert migrated.call(lambda db: db.scalars(select(SessionRow.patient_id)).all()) == [1]


def test_an_older_upload_is_a_clinicians_unless_it_came_from_one_who_was_always_an_engineer(settings):
    settings.data.mkdir()
    engine, when = _engine(_url(settings)), "'2026-01-05 09:30:00'"
    with engine.begin() as db:
        command.upgrade(migrations._config(db), "0005")
        for number, role in enumerate(("physiotherapist", "engineer", "engineer"), 1):
            names = "id, created_at, name, folded_name, role, disabled"
            db.execute(
                text(
                    f"INSERT INTO users ({names}) VALUES ({number}, {when}, '', '{number}', '{role}', false)"
                )
            )
        change = """'user.change', '{"user_id": 3, "role": "engineer"}'"""
        db.execute(text(f"INSERT INTO audit (created_at, action, details) VALUES ({when}, {change})"))
        sessions = [
            "1, 'log', NULL",
            "2, 'log', NULL",
            "3, 'log', NULL",
            "2, 'session', 1",
            "1, 'session', 2",
        ]
        for number, values in enumerate(sessions, 1):
            names = "id, key, created_at, user_id, source, source_session_id, simulated, options, state"
            values = f"{number}, '{number}', {when}, {values}, false, '{{}}', 'finished', 0, false"
            db.execute(
                text(f"INSERT INTO sessions ({names}, journal_position, needs_compaction) VALUES ({values})")
            )
    engine.dispose()
    with Store(settings) as store:
        marked = store.call(
            lambda db: db.scalars(select(SessionRow.clinical_files).order_by(SessionRow.id)).all()
        )
    assert marked == [True, False, True, True, False]


def test_older_scores_keep_their_ids_and_older_reanalyses_find_their_sessions(settings):
    settings.data.mkdir()
    engine, first, second = _engine(_url(settings)), "'2026-01-05 09:30:00'", "'2026-01-05 09:31:00'"
    score = "outcome_scores (created_at, patient_id, author_id, test, value, in_device, measured_on, comment)"
    rows = [
        f"users (created_at, name, folded_name, role, disabled) VALUES ({first}, '', '', 'admin', false)",
        f"patients (created_at, code, name, height_m, mass_kg) VALUES ({first}, 'P', '', 1.7, 70)",
        *[f"{score} VALUES ({first}, 1, 1, 'Berg', 20, false, '2026-01-05', '')"] * 2,
    ]
    for when, session_id in ((first, 7), (second, 8)):
        rows.append(f"jobs (created_at, kind, user_id, state) VALUES ({when}, 'reanalysis', 1, 'done')")
        entry = f"({when}, 1, 'session.reanalyse', {session_id}, '{{}}')"
        rows.append(f"audit (created_at, user_id, action, session_id, details) VALUES {entry}")
    with engine.begin() as db:
        command.upgrade(migrations._config(db), "0009")
        for row in rows:
            db.execute(text(f"INSERT INTO {row}"))
        db.execute(text("DELETE FROM outcome_scores WHERE id = 2"))
    engine.dispose()
    with Store(settings) as store, store.transaction() as db:
        db.execute(text(f"INSERT INTO {rows[2]}"))
        assert db.execute(text("SELECT id, value FROM outcome_scores ORDER BY id")).all() == [
            (1, 20),
            (3, 20),
        ]
        assert db.scalars(text("SELECT about_session FROM jobs ORDER BY id")).all() == [7, 8]
