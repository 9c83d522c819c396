import errno
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from flexgait.errors import LogError, MissingColumns
from flexgait.logs import Recorder, Recording, recover
from flexgait.logs.recording import compacted
from flexgait.table import Table

NAMES = ("time", "a", "b", "stance")
LABELS = {"stance": ("left", "right")}


def samples(rows, first=0):
    count = np.arange(first, first + rows)
    values = np.column_stack([count / 1000, np.sin(count).astype("f4"), count % 977, count // 500 % 2])
    return Table(NAMES, values, LABELS)


def interrupted(folder, batches=3, rows=8):
    """Leave a stream behind, and return the offset at which each of its batches ends."""
    recorder, ends = Recorder(folder, NAMES, LABELS), []
    for batch in range(batches):
        recorder.append(samples(rows, batch * rows))
        recorder.flush()
        ends.append((folder / "stream.arrows").stat().st_size)
    recorder.close(finish=False)
    return ends


def test_a_closed_recording_gives_back_samples_labels_and_metadata(tmp_path):
    with Recorder(tmp_path, NAMES, LABELS, {"tuning": {"alpha": 0.75}}) as recorder:
        for first in range(0, 25_000, 50):
            recorder.append(samples(50, first))
    recording = Recording(tmp_path)
    assert_array_equal(recording.read().values, samples(25_000).values)
    assert (recording.rows, recording.start_s, recording.end_s) == (25_000, 0, 24.999)
    assert (recording.labels, recording.metadata) == (LABELS, {"tuning": {"alpha": 0.75}})
    assert recording.finished and not recording.damage
    assert_array_equal(recording.read(["b"], 9.5, 10.5).values, samples(1001, 9500).select(["b"]).values)
    assert len(recording.read(start=99)) == 0
    assert pq.read_metadata(tmp_path / "samples.parquet").num_row_groups == 3
    assert not list(tmp_path.glob("stream*"))
    with pytest.raises(MissingColumns, match="no column c"):
        recording.chunks(["c"])


def test_only_time_and_exact_columns_keep_double_precision(tmp_path):
    with Recorder(tmp_path, NAMES, exact=["b"]) as recorder:
        recorder.append(Table(NAMES[::-1], np.full((1, 4), 0.1)))
    assert Recording(tmp_path).read().values[0, :3].tolist() == [0.1, float(np.float32(0.1)), 0.1]


def test_a_reader_follows_the_recorder_through_compaction(tmp_path):
    recorder, recording = Recorder(tmp_path, NAMES), Recording(tmp_path)
    assert (recording.rows, recording.end_s, len(recording.envelope(["a"]).time)) == (0, 0, 0)
    for rows in (12_000, 24_000):
        recorder.append(samples(12_000, rows - 12_000))
        recorder.flush()
        assert recording.rows == recorder.durable_rows == rows
    assert pa.ipc.open_stream((tmp_path / "stream.arrows").read_bytes()).read_all().num_rows == 24_000
    with pytest.raises(LogError, match="still being written"):
        recover(tmp_path)
    chunks = recording.chunks()
    first = next(chunks)
    recorder.close()
    assert_array_equal(Table.concatenate([first, *chunks]).values, samples(24_000).values)
    assert recording.finished


def test_a_stream_cut_at_any_byte_gives_every_whole_batch(tmp_path):
    ends = interrupted(tmp_path, batches=2)
    for size in range(ends[-1], -1, -1):
        os.truncate(tmp_path / "stream.arrows", size)
        whole = sum(end <= size for end in ends)
        assert_array_equal(Recording(tmp_path).read().values, samples(8 * whole).values)


@pytest.mark.parametrize("zeroed", [False, True])
@pytest.mark.parametrize("lost_bytes", [9, 200, 700, 10_000])
def test_recovery_keeps_whole_batches_and_says_where_it_ends(tmp_path, zeroed, lost_bytes):
    ends = interrupted(tmp_path, rows=9)
    size = max(ends[-1] - lost_bytes - 40, 3)
    os.truncate(tmp_path / "stream.arrows", size)
    if zeroed:
        os.truncate(tmp_path / "stream.arrows", ends[-1] + 4096)
    expected = samples(9 * sum(end <= size for end in ends))
    assert Recording(tmp_path).rows == len(expected)
    recording = recover(tmp_path)
    assert recording.finished
    assert_array_equal(recording.read().values, expected.values)
    if len(expected):
        assert recording.damage == (f"The recording was cut off after {expected['time'][-1]:.3f} s.",)


def test_a_flipped_bit_costs_at_most_its_own_batch(tmp_path):
    ends = interrupted(tmp_path)
    (tmp_path / "stream.index").unlink()
    clean, whole = (tmp_path / "stream.arrows").read_bytes(), samples(24).values
    for offset in range(ends[0], ends[1]):
        damaged = bytearray(clean)
        damaged[offset] ^= 1 << offset % 8
        (tmp_path / "stream.arrows").write_bytes(damaged)
        values = Recording(tmp_path).read().values
        assert_array_equal(values, whole if len(values) == 24 else np.delete(whole, slice(8, 16), 0))
    (tmp_path / "stream.arrows").write_bytes(clean[: ends[0]] + bytes(64) + clean[ends[0] + 64 :])
    assert recover(tmp_path).damage == ("Damaged samples are left out after 0.007 s, up to 0.016 s.",)


def test_a_killed_recorder_keeps_what_it_had_synced(tmp_path):
    script = (
        "import os, sys; from flexgait.logs import Recorder; from flexgait.table import Table\n"
        "recorder = Recorder(sys.argv[1], ['time'])\n"
        "recorder.append(Table.from_columns({'time': range(700)})); recorder.flush()\n"
        "os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == -signal.SIGKILL
    assert_array_equal(recover(tmp_path).read()["time"], np.arange(700))


def test_a_crash_at_any_step_of_compaction_loses_nothing(tmp_path, monkeypatch):
    folder, snapshots = tmp_path / "live", []
    interrupted(folder)

    def after_a_snapshot(call):
        def wrapped(*arguments, **options):
            snapshots.append(shutil.copytree(folder, tmp_path / str(len(snapshots))))
            return call(*arguments, **options)

        return wrapped

    with monkeypatch.context() as patch:
        for name in ("fsync", "replace", "unlink"):
            patch.setattr(os, name, after_a_snapshot(getattr(os, name)))
        patch.setattr(pq.ParquetWriter, "close", after_a_snapshot(pq.ParquetWriter.close))
        recover(folder)
    assert len(snapshots) > 8
    for snapshot in snapshots:
        assert Recording(snapshot).rows == 24
        assert_array_equal(recover(snapshot).read().values, samples(24).values)
        assert not list(snapshot.glob(".*"))


def test_the_stream_outlives_a_copy_that_differs(tmp_path, monkeypatch):
    interrupted(tmp_path)
    write = pq.ParquetWriter.write_table
    monkeypatch.setattr(pq.ParquetWriter, "write_table", lambda own, table, **_: write(own, table.slice(1)))
    with pytest.raises(LogError, match="differs from the stream"):
        recover(tmp_path)
    assert Recording(tmp_path).rows == 24


def test_a_disk_that_fills_stops_the_recorder_and_keeps_the_rest(tmp_path):
    recorder = Recorder(tmp_path, NAMES)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        recorder.append(samples(5000))
        for call in (recorder.flush, lambda: recorder.append(samples(1)), recorder.close):
            with pytest.raises(LogError, match="Recording stopped: File too large"):
                call()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert_array_equal(recover(tmp_path).read().values, samples(750).values)


def test_a_disk_too_full_for_compaction_leaves_a_readable_stream(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "")

    interrupted(tmp_path)
    monkeypatch.setattr(compacted, "sync", full)
    with pytest.raises(LogError, match="No space left on device"):
        recover(tmp_path)
    assert Recording(tmp_path).rows == 24
    assert not list(tmp_path.glob(".*"))


def test_appending_goes_on_while_the_disk_hangs(tmp_path, monkeypatch):
    recorder, hanging, released = Recorder(tmp_path, NAMES), threading.Event(), threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: (hanging.set(), released.wait(30)))
    recorder.append(samples(50))
    assert hanging.wait(30)
    recorder.append(samples(5000, 50))
    assert recorder.durable_rows == 0
    released.set()
    recorder.close()
    assert Recording(tmp_path).rows == 5050


@pytest.mark.parametrize("column", ["a", "time"])
def test_a_damaged_page_costs_only_its_own_samples(tmp_path, column):
    with Recorder(tmp_path, NAMES) as recorder:
        recorder.append(samples(30_000))
    path = tmp_path / "samples.parquet"
    page = pq.read_metadata(path).row_group(1).column(NAMES.index(column))
    content = bytearray(path.read_bytes())
    content[page.data_page_offset + page.total_compressed_size // 2] ^= 1
    path.write_bytes(content)
    expected = samples(30_000).values
    expected[10_000:20_000, 1] = np.nan
    recording = Recording(tmp_path)
    assert_array_equal(
        recording.read().values, expected if column == "a" else np.delete(expected, slice(10_000, 20_000), 0)
    )
    what = "a" if column == "a" else "every column"
    assert recording.damage == (f"The samples of {what} from 10.000 s to 19.999 s are damaged.",)


@pytest.mark.parametrize("finished", [False, True])
def test_a_recording_resumes_after_its_last_whole_batch(tmp_path, finished):
    ends = interrupted(tmp_path)
    os.truncate(tmp_path / "stream.arrows", ends[-1] - 5)
    if finished:
        recover(tmp_path)
    with Recorder.resume(tmp_path) as recorder:
        assert recorder.durable_rows == 16
        recorder.append(samples(100, 16))
        recorder.flush()
        assert_array_equal(Recording(tmp_path).read().values, samples(116).values)
    assert_array_equal(Recording(tmp_path).read().values, samples(116).values)


def test_misuse_is_refused_with_its_cause(tmp_path):
    with pytest.raises(LogError, match="holds no recording"):
        recover(tmp_path)
    with Recorder(tmp_path, NAMES) as recorder, pytest.raises(LogError, match="finite time"):
        recorder.append(Table(NAMES, np.full((1, 4), np.nan)))
    assert Recording(tmp_path).rows == 0
    with pytest.raises(LogError, match="already holds"):
        Recorder(tmp_path, NAMES)
    (tmp_path / "recording.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(LogError, match="has format 2"):
        Recording(tmp_path)
