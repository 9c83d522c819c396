"""The SQLite container of ROS 2 bags. `rosbags` cannot open one that was cut short; SQLite itself can."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from flexgait.errors import LogError
from flexgait.logs.base.findings import Findings
from flexgait.logs.sources.bags.container import Container, Message, Topic

MAGIC = b"SQLite format 3\0"


class Ros2Database(Container):
    format = "ROS 2 bag (SQLite)"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._journal = path.with_name(f"{path.name}-wal")
        self.size += self._journal.stat().st_size if self._journal.exists() else 0
        with closing(self._connect()) as database:
            tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            if not {"topics", "messages"} <= {name for (name,) in tables}:
                raise LogError("This SQLite file is not a ROS 2 bag: it has no topics and messages.")
            computed = "SELECT 1 FROM pragma_table_xinfo(?) WHERE hidden"
            if any(database.execute(computed, [table]).fetchone() for table in ("topics", "messages")):
                raise LogError("This SQLite file is not a ROS 2 bag: it has computed columns.")
            rows = database.execute("SELECT id, name, type, serialization_format FROM topics LIMIT 65536")
            self._topics = {key: Topic(str(name), str(kind), str(code)) for key, name, kind, code in rows}

    def _connect(self) -> sqlite3.Connection:
        # A recorder that crashed leaves its last messages in a journal, which `immutable` would ignore.
        uri = f"{self._path.resolve().as_uri()}?{'mode=ro' if self._journal.exists() else 'immutable=1'}"
        database = sqlite3.connect(uri, uri=True, check_same_thread=False)
        database.execute("PRAGMA writable_schema = ON")  # so it opens a file shorter than its header says
        return database

    def topics(self) -> list[Topic]:
        return list(self._topics.values())

    def messages(self, findings: Findings) -> Iterator[Message]:
        count = passed = 0
        unpacked, records = self._allowances()
        with closing(self._connect()) as database:
            try:
                rows = database.execute("SELECT topic_id, timestamp, data FROM messages")
                for number, received_ns, content in rows:
                    count += 1
                    records.spend(1)
                    if number in self._topics and isinstance(content, bytes) and isinstance(received_ns, int):
                        passed += len(content)
                        unpacked.spend(len(content))
                        self.progress = min(passed / self.size, 1.0)
                        yield Message(self._topics[number], received_ns, content)
            except (sqlite3.DatabaseError, MemoryError):  # the second, for a damaged length
                findings.add("truncated", f"message {count + 1} of {self._path.name}")
