import io
import pkgutil
import subprocess
import sys

import pytest

from flexgait_server import cli
from flexgait_server.cli import main
from tests.support.server import ok


@pytest.fixture
def run(capsys, monkeypatch):
    """Gives the exit status or the message, and the output."""

    def run(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(stdin))
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        return ended.value.code, capsys.readouterr().out

    return run


def test_help_imports_nothing_heavy():
    script = "import sys; from flexgait_server.cli import build; build(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"numpy", "numba", "mujoco", "pinocchio", "pyarrow", "fastapi", "sqlalchemy", "pydantic"} & {
        *loaded
    }


def test_the_overview_lists_every_command_file(run):
    status, output = run("--help")
    listed = [line.split()[0].replace("-", "_") for line in output.partition("Commands:\n")[2].splitlines()]
    files = [module.name for module in pkgutil.iter_modules(cli.__path__) if not module.name.startswith("_")]
    assert (status, sorted(listed)) == (0, files)


def test_a_user_and_a_token_added_beside_a_running_server_work_at_once(run, shared_server):
    data = ("--data", shared_server.settings.data)
    assert run("user", "add", "Ana", "--role", "engineer", *data, stdin="first password\n")[0] == 0
    assert run("user", "password", "ana", *data, stdin=" second password\r\n")[0] == 0
    status, output = run("token", "Ana", *data)
    assert (
        status == 0
        and ok(shared_server.new_client(output.removesuffix("\n")).get("/api/auth/me"))["role"] == "engineer"
    )
    ok(
        shared_server.new_client().post(
            "/api/auth/sign-in", json={"name": "Ana", "password": " second password"}
        )
    )


def test_bad_input_gets_one_message_that_names_the_cause(run, shared_server, tmp_path, monkeypatch):
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    used, fresh = ("--data", shared_server.settings.data), ("--data", tmp_path / "fresh")
    (tmp_path / "junk").mkdir()
    (tmp_path / "junk/flexgait.sqlite").write_text("not a database" * 100)
    for arguments, cause in (
        (("user", "add", "Bo", "--role", "admin", *used), "password must have"),
        (("token", "Nobody", *used), "no user named"),
        (("token", "Bo", "--data", tmp_path / "junk"), "cannot be opened"),
        (("token", "Bo", "--data", tmp_path / "junk/flexgait.sqlite"), "is a file"),
        (("token", "Bo", *fresh, "--database-url", "mysql://user:hunter2@localhost/x"), "must be postgresql"),
        (("serve", *fresh, "--port", shared_server.url.rpartition(":")[2]), "is in use"),
        (("serve", *fresh, "--time-zone", "Paris"), "no time zone"),
        (("serve", *used, "--port", 0), "Another Flexgait server"),
        (("demo", *used), "other than a demo"),
        (("restore", tmp_path / "absent.zip", "--data", tmp_path / "new"), "absent.zip"),
    ):
        message, _ = run(*arguments)
        assert (
            message.startswith("Error: ")
            and cause in message
            and "\n" not in message
            and "hunter2" not in message
        )
