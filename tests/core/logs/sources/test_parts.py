"""Bags of several files."""

import numpy as np
import pytest
import zstandard
from numpy.testing import assert_allclose

from flexgait.errors import LogError
from flexgait.logs import open_log, read_log
from tests.support.logs import imu_table, read, write_bag

IMU = imu_table(24)
MESSAGES = [("/shank", row[0], row[1:]) for row in IMU.values]


@pytest.mark.parametrize("kind", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize("cut", [None, "unpacked", "packed"])
def test_a_packed_bag_with_its_unpacked_copy_is_read_once(tmp_path, kind, cut):
    """Playing may be stopped while it unpacks. A crash while it is packed leaves no description."""
    folder = write_bag(tmp_path, kind, MESSAGES, "FILE")
    (packed,) = folder.glob("*.zstd")
    plain = zstandard.ZstdDecompressor().stream_reader(packed.read_bytes()).read()
    packed.with_suffix("").write_bytes(plain[: 2000 if cut == "unpacked" else None])
    if cut == "packed":
        packed.write_bytes(packed.read_bytes()[:200])
        (folder / "metadata.yaml").unlink()
    table, findings = read(folder)
    assert_allclose(table.values, IMU.values)
    assert not findings


def test_the_description_tells_which_files_belong_to_the_bag(tmp_path):
    folder = write_bag(tmp_path, "MCAP", MESSAGES)
    (folder / "copy.mcap").write_bytes((folder / "bag.mcap").read_bytes())
    description = "rosbag2_bagfile_information:\n  relative_file_paths: [bag/bag.mcap, ../bag_1.mcap]"
    (folder / "metadata.yaml").write_text(description)
    with open_log(folder) as log:
        assert_allclose(log.read().values, IMU.values)
        assert [note.rpartition(": ")[2] for note in log.notes[-2:]] == ["bag_1.mcap.", "copy.mcap."]


def split(folder, name):
    for number in range(12):
        write_bag(folder, "ros1", MESSAGES[2 * number : 2 * number + 2]).rename(folder / name.format(number))


@pytest.mark.parametrize("name", ["walk_{}.bag", "walk_2026-03-04-10-00-{0:02}_{0}.bag", "_{}.bag.active"])
def test_a_split_ros1_recording_is_one_log(tmp_path, name):
    split(tmp_path, name)
    with open_log(tmp_path / name.format(3)) as log:
        assert log.notes[-1].endswith("and 8 more, give their folder.")
    table, findings = read(tmp_path)
    assert_allclose(table.values, IMU.values)
    assert not findings


@pytest.mark.parametrize("other", ["other.bag", "run_12.bag", "walk_2026-03-04-11-00-00_0.bag"])
def test_the_bags_of_two_recordings_are_not_joined(tmp_path, other):
    split(tmp_path, "walk_{}.bag")
    write_bag(tmp_path, "ros1", MESSAGES[:5]).rename(tmp_path / other)
    with pytest.raises(LogError, match="Give one bag, or a folder with only the parts of one recording"):
        read_log(tmp_path)
    assert_allclose(read_log(tmp_path / other).values, IMU.values[:5])
    (tmp_path / other).unlink()
    assert_allclose(read_log(tmp_path)["time"], np.arange(24) / 100)
