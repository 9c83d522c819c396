"""Functions for workers to run, which must be importable by name."""

import os
import time

from flexgait.errors import SettingError


def add(report, first, second):
    report("Adding", 0.5)
    return {"sum": first + second, "pid": os.getpid(), "niceness": os.nice(0)}


def wait(report):
    report(str(os.getpid()), 0.25)
    time.sleep(60)


def refuse(report):
    raise SettingError("The gain is too high.")


def fail(report, secret):
    raise KeyError(secret)


def vanish(report):
    os._exit(3)
