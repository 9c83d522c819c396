"""Functions for workers to run, which must be importable by name."""

import os
import signal
import time

from flexgait.errors import SettingError
from flexgait_server.runner.entry import enter
from tests.support.waiting import wait_for


def add(report, first, second):
    report("Adding", 0.5)
    return {"sum": first + second, "pid": os.getpid(), "niceness": os.nice(0)}


def wait(report):
    report(str(os.getpid()), 0.25)
    time.sleep(600)


def refuse(report):
    raise SettingError("The gain is too high.")


def fail(report, secret):
    raise KeyError(secret)


def vanish(report):
    os._exit(3)


# What follows stands in for `sessions.running.enter`: a real session, with one thing changed in its process.


def enter_and_die_before(kind, link, order):
    """It is killed when it is about to report an event of this kind."""
    from flexgait_server.runner import journal

    append = journal.append
    journal.append = lambda path, event: _die() if event.kind == kind else append(path, event)
    enter(link, order)


def enter_and_die_compacting(link, order):
    """It is killed with its Parquet file half written."""
    from flexgait.logs.base import files

    def die_at_parquet(path):
        if path.is_file() and path.read_bytes().startswith(b"PAR1"):
            os.truncate(path, path.stat().st_size // 2)
            _die()

    files.sync = die_at_parquet
    enter(link, order)


def enter_and_await_a_command(link, order):
    """An import goes no further than its first chunk until a command has come."""
    from flexgait_server.runner.sources.log import UploadedLog

    read = UploadedLog.read

    def read_late(source):
        wait_for(lambda: source.fraction is None or not link._inbox.empty(), "a command")
        return read(source)

    UploadedLog.read = read_late
    enter(link, order)


def enter_and_trust_the_link(link, order):
    """A robot that a busy machine holds up is not taken for one whose link is down."""
    from flexgait_server.runner.sources import device

    device._SILENT_S = 600.0
    enter(link, order)


def _die():
    os.kill(os.getpid(), signal.SIGKILL)
