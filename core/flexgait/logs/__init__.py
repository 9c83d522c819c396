"""Samples in files: reading logs, writing tables, and recording sessions. See docs/engineer/logs.md."""

from flexgait.logs.base.findings import Finding, Place
from flexgait.logs.mapping.questions import AmbiguousLog, Choice, Question
from flexgait.logs.proposal import ColumnPreview, Proposal, propose_mapping
from flexgait.logs.reader import Log, open_log, read_log
from flexgait.logs.recording.envelope import Envelope
from flexgait.logs.recording.reader import Recording
from flexgait.logs.recording.recorder import Recorder, recover
from flexgait.logs.rules import Correction, LogMapping
from flexgait.logs.writer import TableWriter

__all__ = [
    "AmbiguousLog",
    "Choice",
    "ColumnPreview",
    "Correction",
    "Envelope",
    "Finding",
    "Log",
    "LogMapping",
    "Place",
    "Proposal",
    "Question",
    "Recorder",
    "Recording",
    "TableWriter",
    "open_log",
    "propose_mapping",
    "read_log",
    "recover",
]
