"""Each hostile input is refused with its limit, or read. `benchmarks.hostile` measures what that takes."""

import pytest

from benchmarks.hostile import texts
from benchmarks.hostile.logs import LOGS, ROWS
from flexgait.analysis.gait_lab import read_trial
from flexgait.errors import GaitError, LogError, ProfileError
from flexgait.gait.planned import load_gait
from flexgait.logs import LogMapping, read_log
from flexgait.model import load_robot
from flexgait.model.draft import draft_profile
from flexgait.planning import load_contacts

# Seconds each to make or to read, and others here meet the same limits.
SLOW = ("Parquet: 60 million rows at 1 MHz", "CSV: 8 million empty lines packed", "MCAP: 50 GB of zeros")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name in LOGS if name not in SLOW])
def test_a_log(tmp_path, name):
    write, refusal = LOGS[name]
    write(path := tmp_path / "log")
    if refusal is None:
        assert len(read_log(path)) == ROWS
    else:
        with pytest.raises(LogError, match=refusal):
            read_log(path)


@pytest.mark.parametrize("name", texts.PROFILES)
def test_a_profile(tmp_path, name):
    texts.PROFILES[name].write(path := tmp_path / "robot.toml")
    with pytest.raises(ProfileError, match=texts.PROFILES[name].refusal):
        load_robot(path)


@pytest.mark.parametrize("name", texts.URDFS)
def test_a_urdf(tmp_path, name):
    write, refusal = texts.URDFS[name]
    write(urdf := tmp_path / "robot.urdf")
    (profile := tmp_path / "robot.toml").write_text(texts.profile())
    if refusal is None:
        assert len(load_robot(profile).joints) == 150
        return
    for read in (lambda: load_robot(profile), lambda: draft_profile(urdf.read_text(), "robot.urdf")):
        with pytest.raises(ProfileError, match=refusal):
            read()


def test_a_urdf_without_an_end(tmp_path):
    (profile := tmp_path / "robot.toml").write_text(texts.profile().replace("robot.urdf", "/dev/zero"))
    with pytest.raises(ProfileError, match="limit of 8 MB"):
        load_robot(profile)


@pytest.mark.parametrize(
    ("read", "file", "error", "case"),
    [
        pytest.param(read, file, error, case, id=f"{file}: {name}")
        for read, file, error, cases in (
            (LogMapping.load, "mapping.toml", LogError, texts.TOML),
            (load_contacts, "contacts.toml", GaitError, texts.TOML),
            (load_gait, "gait.json", GaitError, texts.GAITS),
            (read_trial, "trial.trc", LogError, texts.TRC_FILES),
            (read_trial, "trial.c3d", LogError, texts.C3D_FILES),
        )
        for name, case in cases.items()
    ],
)
def test_another_file(tmp_path, read, file, error, case):
    case.write(tmp_path / file)
    with pytest.raises(error, match=case.refusal):
        read(tmp_path / file)
