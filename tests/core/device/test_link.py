import socket

import numpy as np
import pytest

from flexgait.device import DeviceLink, LinkError
from flexgait.device.backlog import Backlog


@pytest.mark.parametrize("seed", range(5))
def test_a_backlog_gives_each_row_by_its_number_however_it_is_rewound(seed):
    random, backlog, position = np.random.default_rng(seed), Backlog(), 0
    for _ in range(300):
        backlog.add(backlog.count + np.arange(random.integers(1, 9), dtype=float)[:, None])
        if random.random() < 0.2:
            position = random.integers(backlog.stored, position + 1)
        rows = backlog.read(position, random.integers(1, 30))
        np.testing.assert_array_equal(rows[:, 0], position + np.arange(len(rows)))
        position += len(rows)
        backlog.release(random.integers(backlog.stored, position + 1))


def test_with_a_server_that_never_answers_samples_are_kept_up_to_the_limit_and_can_be_had_back():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        link = DeviceLink(f"http://127.0.0.1:{mute.getsockname()[1]}", "token", buffer_bytes=100 * 16)
        link.begin(["time", "x"])
        row, taken = np.zeros(2), []
        assert not link.send([np.nan, 0.0])
        for tick in range(120):
            row[:] = tick
            taken.append(link.send(row))
        assert taken == [True] * 100 + [False] * 20 and link.dropped == 21
        with pytest.raises(LinkError, match="100 samples were not stored"):
            link.close(timeout_s=0)
    np.testing.assert_array_equal(link.leftover()["x"], np.arange(100))


@pytest.mark.parametrize("url", ["localhost:8000", "ftp://localhost", "http://", "http://localhost:port"])
def test_a_wrong_address_is_named(url):
    with pytest.raises(LinkError, match="not a server's address"):
        DeviceLink(url, "token")


@pytest.mark.parametrize("wild_s", [1.8e19, 1000.0])
@pytest.mark.parametrize("at", [0, 3, 6])
def test_a_wild_stamp_costs_its_own_sample_and_a_hole_none(at, wild_s):
    times = [0.0, 0.001, 0.002, 0.003, 30.0, 30.001]
    with socket.create_server(("127.0.0.1", 0)) as mute:
        link = DeviceLink(f"http://127.0.0.1:{mute.getsockname()[1]}", "token")
        link.begin(["time"])
        for time in np.insert(times, at, wild_s):
            link.send([time])
        with pytest.raises(LinkError, match="6 samples were not stored"):
            link.close(timeout_s=0)
    assert (link.leftover()["time"].tolist(), link.dropped) == (times, 1)
