"""What a recording that was never closed says of what it has lost."""

import os

import numpy as np
import pytest

from flexgait.analysis.analyze import analyze
from flexgait.logs import Recorder, Recording, recover
from tests.support.logs import imu_table

TABLE = imu_table(120)
CUT = "The recording was cut off after 0.590 s."


@pytest.fixture
def ends(tmp_path):
    """Leaves a stream of four batches of 0.3 s, and gives the offset at which each ends."""
    recorder, found = Recorder(tmp_path, TABLE.names), []
    for rows in np.split(np.arange(120), 4):
        recorder.append(TABLE.rows(rows))
        recorder.flush()
        found.append((tmp_path / "stream.arrows").stat().st_size)
    recorder.close(finish=False)
    return found


@pytest.mark.parametrize(("into_a_batch", "keeps_index"), [(100, True), (100, False), (0, True)])
def test_a_cut_is_told_before_and_after_recovery(tmp_path, ends, into_a_batch, keeps_index):
    assert Recording(tmp_path).damage == ()
    os.truncate(tmp_path / "stream.arrows", ends[1] + into_a_batch)
    if not keeps_index:
        (tmp_path / "stream.index").unlink()
    recording = Recording(tmp_path)
    assert (recording.damage, len(recording.read())) == ((CUT,), 60)
    (finding,) = analyze(tmp_path).findings
    assert finding.kind == "truncated" and CUT in str(finding)
    assert recover(tmp_path).damage == recording.damage == (CUT,)


def test_a_cut_that_leaves_no_trace_still_gets_a_note(tmp_path, ends):
    os.truncate(tmp_path / "stream.arrows", ends[1])
    (tmp_path / "stream.index").unlink()
    assert any("has not been closed" in note for note in analyze(tmp_path).notes)


@pytest.mark.parametrize("harm", ["zeroed", "zeroed, with no index", "a part taken out", "a batch taken out"])
def test_damage_in_the_middle_is_told_and_what_follows_is_read(tmp_path, ends, harm):
    content = bytearray((tmp_path / "stream.arrows").read_bytes())
    lost = slice(ends[0], ends[1]) if "batch" in harm else slice(ends[1] - 300, ends[1] - 200)
    content[lost] = bytes(100 * harm.startswith("zeroed"))
    (tmp_path / "stream.arrows").write_bytes(content)
    if "no index" in harm:
        (tmp_path / "stream.index").unlink()
    for open_it in (Recording, recover):
        recording = open_it(tmp_path)
        assert recording.read()["time"].tolist() == np.delete(TABLE["time"], slice(30, 60)).tolist()
        assert recording.damage in (
            ("The samples from 0.300 s to 0.590 s are damaged.",),
            ("Damaged samples are left out after 0.290 s, up to 0.600 s.",),
        )


def test_a_batch_that_is_being_written_is_no_cut(tmp_path, ends):
    recorder, recording = Recorder.resume(tmp_path), Recording(tmp_path)
    with (tmp_path / "stream.arrows").open("ab") as file:
        file.write(b"\xff" * 20)
    assert recording.damage == ()
    recorder.close(finish=False)
    assert recording.damage == ("The recording was cut off after 1.190 s.",)
