import numpy as np
import pytest
from numpy.testing import assert_array_equal

from flexgait.logs import Recorder, Recording
from flexgait.table import Table

SPIKE_S, HOLE_S, NAN_S = 33.333, (70.1, 70.2), 95.0


@pytest.fixture(scope="module", params=["running", "finished", "without index"])
def recording(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recording")
    time = np.arange(120_000) / 1000
    time = time[(time <= HOLE_S[0]) | (time >= HOLE_S[1])]
    spiky, flawed = np.where(time == SPIKE_S, 9, np.sin(time)), np.where(time == NAN_S, np.inf, 1)
    recorder = Recorder(folder, ["time", "spiky", "flawed"])
    recorder.append(Table.from_columns({"time": time, "spiky": spiky, "flawed": flawed}))
    recorder.close(finish=request.param != "running")
    if request.param == "without index":
        (folder / "samples.index").unlink()
    return Recording(folder)


@pytest.mark.parametrize("reach", [0.002, 0.3, 8, 200])
@pytest.mark.parametrize("buckets", [7, 100, 2000])
def test_a_spike_of_one_sample_shows_at_every_zoom(recording, reach, buckets):
    envelope = recording.envelope(["spiky"], SPIKE_S - reach, SPIKE_S + reach, buckets)
    samples = recording.read(["spiky"], SPIKE_S - reach, SPIKE_S + reach).values
    assert (np.nanmin(envelope.low), np.nanmax(envelope.high)) == (samples.min(), 9)
    assert envelope.time[np.nanargmax(envelope.high)] == pytest.approx(SPIKE_S, abs=2 * reach / buckets)
    assert len(envelope.time) <= 2 * buckets


def test_a_spike_just_outside_the_range_does_not_show(recording):
    assert recording.envelope(["spiky"], 0, SPIKE_S - 0.001, 10).high.max() <= 1


@pytest.mark.parametrize("buckets", [10, 300, 5000])
def test_lines_break_at_holes_and_bad_values_and_nowhere_else(recording, buckets):
    envelope = recording.envelope(["spiky", "flawed"], buckets=buckets)
    spiky, flawed = (envelope.time[np.isnan(column)] for column in envelope.high.T)
    assert spiky == pytest.approx([HOLE_S[0]], abs=120 / buckets)
    assert flawed == pytest.approx([HOLE_S[0], NAN_S], abs=120 / buckets)
    assert np.nanmax(envelope.high[:, 1]) == 1


def test_buckets_finer_than_the_samples_give_the_samples(recording):
    envelope, samples = recording.envelope(["spiky"], 1, 1.05, 1000), recording.read(None, 1, 1.05)
    assert_array_equal(envelope.time, samples["time"])
    assert_array_equal(envelope.low[:, 0], samples["spiky"])


def test_a_damaged_batch_of_a_running_recording_shows_as_a_gap(tmp_path):
    recorder = Recorder(tmp_path, ["time", "level"])
    recorder.append(Table.from_columns({"time": np.arange(750) / 1000, "level": np.repeat([1, 2, 3], 250)}))
    recorder.close(finish=False)
    stream = tmp_path / "stream.arrows"
    stream.write_bytes(stream.read_bytes().replace(np.float32(2).tobytes() * 250, bytes(1000)))
    recording = Recording(tmp_path)
    assert_array_equal(np.unique(recording.envelope(["level"], buckets=100).low), [1, 3, np.nan])
    assert recording.damage == ("The samples from 0.250 s to 0.499 s are damaged.",)
