import os

import numpy as np
import pytest

from flexgait.errors import LogError
from flexgait.logs import Recorder, Recording
from flexgait.logs.recording.index import block_type
from flexgait.table import Table

ROWS, RECORDS, RECORD_BYTES = 25_000, 100, block_type(2).itemsize


@pytest.fixture
def folder(tmp_path):
    with Recorder(tmp_path, ["time", "ramp"]) as recorder:
        recorder.append(Table.from_columns({"time": np.arange(ROWS) / 1000, "ramp": np.arange(ROWS) * 1.0}))
    return tmp_path


def overview(recording):
    envelope = recording.envelope(["ramp"], buckets=20)
    return recording.rows, recording.end_s, round(recording.step_s, 9), envelope.high.max()


WHOLE = (ROWS, 24.999, 0.001, ROWS - 1)


@pytest.mark.parametrize(
    "size",
    [0, 15, RECORD_BYTES, 50 * RECORD_BYTES + 16, RECORDS * RECORD_BYTES, RECORDS * RECORD_BYTES + 15],
)
def test_an_index_that_is_cut_anywhere_or_has_no_seal_hides_no_sample(folder, size):
    assert (folder / "samples.index").stat().st_size > size
    os.truncate(folder / "samples.index", size)
    assert overview(Recording(folder)) == WHOLE


def test_a_sealed_index_with_a_damaged_record_hides_no_sample(folder):
    content = bytearray((folder / "samples.index").read_bytes())
    content[60 * RECORD_BYTES + 30] ^= 1
    (folder / "samples.index").write_bytes(content)
    assert overview(Recording(folder)) == WHOLE


def test_an_overview_needs_the_index_alone_and_a_read_reports_spoilt_samples(folder):
    samples = folder / "samples.parquet"
    samples.write_bytes(bytes(samples.stat().st_size))
    recording = Recording(folder)
    assert overview(recording) == WHOLE
    with pytest.raises(LogError, match=r"The samples of .* cannot be read"):
        recording.read(["ramp"], 1, 2)


@pytest.mark.parametrize("spoil", [os.unlink, lambda path: os.truncate(path, 1000)], ids=["lost", "cut"])
def test_samples_that_are_lost_or_cut_are_reported_at_once(folder, spoil):
    spoil(folder / "samples.parquet")
    with pytest.raises(LogError, match=r"The samples of .* cannot be read"):
        overview(Recording(folder))


@pytest.mark.parametrize(
    ("time", "step_s"),
    [([5.0], 0), ([5.0, 5.5], 0.5), (np.r_[0, 1644 + np.arange(300) / 1000], 0.001)],
    ids=["one sample", "two", "a hole"],
)
def test_the_usual_step_of_a_short_recording(tmp_path, time, step_s):
    with Recorder(tmp_path, ["time"]) as recorder:
        recorder.append(Table.from_columns({"time": np.asarray(time)}))
    assert Recording(tmp_path).step_s == pytest.approx(step_s)
