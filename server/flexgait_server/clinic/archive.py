"""All of a patient's data as one ZIP file."""

from dataclasses import dataclass
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from flexgait.analysis.gait import Doubt
from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.privacy.screen import Screen
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.sessions.samples_file import write_samples

FORMAT_VERSION = 1
_CONTENTS = """\
record.json                  every stored row about the patient, by table; SI units, and times in UTC
visits.csv                   a row for each visit
sessions/N/steps.csv         the steps and notes of session N
sessions/N/activities.csv    what the robot did, from sitting to walking
sessions/N/samples.parquet   every sample: the log beside the estimates
sessions/N/robot.toml, .urdf the robot as it ran, with which `flexgait analyze` reads the samples
sessions/N/upload/           an uploaded log, as it came
"""


@dataclass(frozen=True)
class PackedSession:
    id: int
    folder: SessionFolder
    steps_csv: bytes
    activities_csv: bytes
    doubts: list[Doubt]


def _pack_recording(archive: ZipFile, session: PackedSession, scratch: Path) -> tuple[str, ...]:
    """Returns what was found damaged, and so left out."""
    try:
        damage = write_samples(session.folder.recording, Screen(), session.doubts, scratch, None, None)
        archive.write(scratch, f"sessions/{session.id}/samples.parquet", ZIP_STORED)
        metadata = Recording(session.folder.recording).metadata
    except LogError as error:
        return (str(error),)
    finally:
        scratch.unlink(missing_ok=True)
    for key, name in (("profile", "robot.toml"), ("urdf", "robot.urdf")):
        if key in metadata:
            archive.writestr(f"sessions/{session.id}/{name}", metadata[key])
    return damage


def write_archive(path: Path, record: str, visits_csv: bytes, sessions: list[PackedSession]) -> None:
    """A damaged recording does not keep the rest from being exported: the README names it."""
    faults: list[str] = []
    with ZipFile(path, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr("record.json", record)
        archive.writestr("visits.csv", visits_csv)
        for session in sessions:
            archive.writestr(f"sessions/{session.id}/steps.csv", session.steps_csv)
            archive.writestr(f"sessions/{session.id}/activities.csv", session.activities_csv)
            faults += dict.fromkeys(f"Session {session.id}: {doubt.reason}\n" for doubt in session.doubts)
            for file in sorted(session.folder.upload.rglob("*")):
                archive.write(file, f"sessions/{session.id}/{file.relative_to(session.folder.path)}")
            if session.folder.recording.exists():
                damage = _pack_recording(archive, session, path.with_suffix(".parquet"))
                faults += [f"Session {session.id} is incomplete: {fault}\n" for fault in damage]
        archive.writestr("README.txt", "\n".join([_CONTENTS, *faults]))
