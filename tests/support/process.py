"""The `flexgait` command as a process of its own, which a test can kill."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil

from flexgait_server.kit.settings import Settings
from flexgait_server.store.database import Store
from tests.support.server import Api
from tests.support.waiting import wait_for

FLEXGAIT = [sys.executable, "-m", "flexgait_server"]


def alive(processes):
    def lives(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if lives(process)]


class ServerProcess(Api):
    def __init__(self, url, store, process, output):
        super().__init__(url, store)
        self.process, self._output = process, output

    def output(self):
        """All that it has printed and logged."""
        return self._output.read_text()

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def server_process(data, *arguments, command="serve", database_url=None, port=0):
    output = data.with_name(f"{data.name}.output")
    line = [*FLEXGAIT, command, "--data", data, "--port", str(port), *arguments]
    line += ["--database-url", database_url] if database_url else []
    with output.open("w") as file:
        process = subprocess.Popen(line, stdout=file, stderr=file, start_new_session=True)

    def printed_url():
        assert process.poll() is None, output.read_text()
        return re.search(r"http://[\d.]+:\d+", output.read_text())

    try:
        url = wait_for(printed_url, "the server's address", 120)[0]
        with Store(Settings(data, database_url)) as store:
            api = ServerProcess(url, store, process, output)
            try:
                yield api
            finally:
                api.close()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # the group that was made for it above
        process.wait()
