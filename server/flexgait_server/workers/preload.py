"""Imported once by the fork server, so that every worker is born with the core loaded and compiled."""

import gc
import importlib
import logging
import os
import pkgutil
import signal
import threading

from flexgait_server.logging_setup import log_to_stderr

_PACKAGES = ("runner", "routes", "handlers")  # the last two lead to the functions of jobs

faults: list[str] = []
"""What sessions need and could not be loaded, in sentences that anyone may read."""


def _load() -> None:
    packages = (importlib.import_module(f"flexgait_server.{name}") for name in _PACKAGES)
    for module in (
        found for top in packages for found in pkgutil.walk_packages(top.__path__, f"{top.__name__}.")
    ):
        try:
            if warm_up := getattr(importlib.import_module(module.name), "warm_up", None):
                warm_up()
        except Exception as error:  # the session that needs it will report it
            logging.getLogger(__name__).exception("%s could not be loaded ahead of its use.", module.name)
            if module.name.startswith("flexgait_server.runner."):
                cause = error if isinstance(error, ImportError) else type(error).__name__
                faults.append(f"{module.name} cannot be loaded: {cause}")


def _exit_with_server(server: int, loaded: threading.Event) -> None:
    while not loaded.wait(0.2):
        if os.getppid() != server:
            os._exit(0)


def _preload() -> None:
    signal.signal(
        signal.SIGINT, signal.SIG_IGN
    )  # Ctrl-C reaches the whole group; the server ends its workers
    os.environ.setdefault("MUJOCO_GL", "disable")
    for library in ("OMP", "OPENBLAS"):  # the matrices are small, and sessions share the cores
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    log_to_stderr()
    loaded = threading.Event()
    watcher = threading.Thread(target=_exit_with_server, args=(os.getppid(), loaded))
    watcher.start()
    try:
        _load()
    finally:
        loaded.set()
        watcher.join()
    gc.freeze()  # no collection in a worker walks, and so copies, what all of them share


_preload()
