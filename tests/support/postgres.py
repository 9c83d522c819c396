"""A PostgreSQL cluster of the tests' own, on a free loopback port."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from tests.conftest import skip_or_fail


def _programs():
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True), shutil.which("initdb")]
    if not found[0]:
        skip_or_fail("PostgreSQL is not installed")
    return Path(found[0]).parent


class Cluster:
    def __init__(self, folder):
        self._folder, self._programs, self._numbers = folder, _programs(), count()
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(folder, self._user)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self._run(
            "initdb", "--username=flexgait", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"
        )

    def _run(self, program, *arguments):
        command = [self._programs / program, f"--pgdata={self._folder}/data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, check=True, capture_output=True)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self._folder} -c fsync=off"
        self._run("pg_ctl", "start", "--wait", "-l", f"{self._folder}/log", "-o", options)

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=fast")

    def new_database(self):
        """The URL of an empty database."""
        import psycopg

        name, base = f"test_{next(self._numbers)}", f"postgresql://flexgait@127.0.0.1:{self.port}"
        with psycopg.connect(f"{base}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{base}/{name}"

    def dump(self, url, path):
        subprocess.run([self._programs / "pg_dump", "--no-owner", f"--file={path}", url], check=True)

    def load(self, path):
        """The URL of a new database that holds this dump."""
        url, options = self.new_database(), ["--quiet", "--no-psqlrc", "--set=ON_ERROR_STOP=1"]
        subprocess.run([self._programs / "psql", *options, f"--file={path}", url], check=True)
        return url


def _in_memory():
    """A folder in memory, if there is room: a disk can take 20 s to delete the databases' many files."""
    memory = "/dev/shm"
    return memory if os.access(memory, os.W_OK) and shutil.disk_usage(memory).free > 2**32 else None


@contextmanager
def temporary_postgres():
    with tempfile.TemporaryDirectory(prefix="flexgait-pg-", dir=_in_memory()) as folder:
        cluster = Cluster(folder)
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.stop()
