import json
from pathlib import Path

import h5py
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.errors import LogError
from flexgait.logs import read_log
from tests.support.logs import read, saved

LOGS = Path(__file__).with_name("jiminy_logs")
AS_JIMINY_READS_IT = json.loads((LOGS / "leg.json").read_text())


@pytest.mark.parametrize("name", ["leg.data", "leg.hdf5.gz"])
def test_logs_read_as_in_jiminy_itself(name):
    table, findings = read(LOGS / name)
    assert not findings
    assert_allclose(table["time"], AS_JIMINY_READS_IT["Global.Time"])
    for ours, theirs in {
        "q.knee": "EncoderSensor.knee.Q",
        "dq.knee": "EncoderSensor.knee.V",
        "gyro.shank.y": "ImuSensor.shank.GyroY",
        "accel.shank.z": "ImuSensor.shank.AccelZ",
        "force.sole": "ForceSensor.sole.FZ",
    }.items():
        assert_array_equal(table[ours], AS_JIMINY_READS_IT[theirs])


def test_a_binary_log_cut_short_gives_its_whole_rows(tmp_path):
    table, findings = read(saved(tmp_path, (LOGS / "leg.data").read_bytes()[:-3]))
    assert_array_equal(table["q.knee"], AS_JIMINY_READS_IT["EncoderSensor.knee.Q"][:-1])
    assert findings["truncated"].places[0].where == "row 11"


def test_an_hdf5_file_reads_no_other_file(tmp_path):
    with h5py.File(tmp_path / "other.hdf5", "w") as other:
        other["x/value"] = [1.0]
    with h5py.File(tmp_path / "log.hdf5", "w") as file:
        file.attrs["VERSION"], file["Global.Time"] = 1, [0]
        file["Global.Time"].attrs["unit"] = 1e-10
        file["variables/x"] = h5py.ExternalLink(tmp_path / "other.hdf5", "x")
    with pytest.raises(LogError, match="points to another file"):
        read_log(tmp_path / "log.hdf5")
    with pytest.raises(LogError, match="not a Jiminy log"):
        read_log(tmp_path / "other.hdf5")
