"""Samples in files: reading logs, writing tables, and recording sessions. See docs/logs.md."""

from flexgait.logs.reader import Log, open_log, read_log
from flexgait.logs.recording.envelope import Envelope
from flexgait.logs.recording.reader import Recording
from flexgait.logs.recording.recorder import Recorder, recover
from flexgait.logs.writer import TableWriter

__all__ = ["Envelope", "Log", "Recorder", "Recording", "TableWriter", "open_log", "read_log", "recover"]
