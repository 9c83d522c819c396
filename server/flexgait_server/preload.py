"""Imported once by the fork server, so that every worker is born with the kernels loaded and compiled."""

import gc
import logging
import os
import signal
import threading

from flexgait_server.kit.log import log_to_stderr
from flexgait_server.workers.core_check import load_faults

logger = logging.getLogger(__name__)


def _load_sessions() -> None:
    from flexgait_server.runner import findings, loop  # noqa: F401
    from flexgait_server.runner.sources import log, simulator

    for warm_up in (simulator.warm_up, log.warm_up, findings.warm_up):
        warm_up()


def _load_jobs() -> None:
    import flexgait.analysis.comparison  # noqa: F401
    import flexgait_server.app  # noqa: F401  # it leads to the function of every job
    from flexgait.text_files import decode

    decode(b"chardet loads its tables when it is first asked")


def _load() -> None:
    """What fails here fails again in the session or the job that needs it, which then reports it."""
    try:
        _load_sessions()
    except Exception as error:
        logger.exception("What sessions need could not be loaded.")
        cause = error if isinstance(error, ImportError) else type(error).__name__
        load_faults.append(f"What sessions need cannot be loaded: {cause}")
    try:
        _load_jobs()
    except Exception:
        logger.exception("What jobs need could not be loaded.")


def _exit_with_server(server: int, loaded: threading.Event) -> None:
    while not loaded.wait(0.2):
        if os.getppid() != server:
            os._exit(0)


def _preload() -> None:
    # Ctrl-C reaches the whole group, and the server ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("MUJOCO_GL", "disable")
    for library in ("OMP", "OPENBLAS"):  # the matrices are small, and sessions share the cores
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    log_to_stderr()
    usual = gc.get_threshold()
    gc.set_threshold(100_000)  # loading makes many objects and little garbage
    loaded = threading.Event()
    watcher = threading.Thread(target=_exit_with_server, args=(os.getppid(), loaded))
    watcher.start()
    try:
        _load()
    finally:
        loaded.set()
        watcher.join()
    gc.set_threshold(*usual)
    gc.freeze()  # no collection in a worker walks, and so copies, what all of them share


_preload()
