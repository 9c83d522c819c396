import threading
from contextlib import closing, contextmanager

import numpy as np
import pytest

from flexgait.control import Mode
from flexgait.device import LinkError, Welcome
from flexgait.device.steering import report_of
from flexgait.embedded import Bridge, export_c
from flexgait.embedded.interface import RING_ROWS
from flexgait.errors import SettingError
from flexgait.model import Patient
from flexgait.simulation import Simulation
from tests.support.c_library import Library, c_compiler  # noqa: F401

TUNING = {"gait.step_height": 0.06}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    export_c(folder, None, Patient(), TUNING, version=2, routine="")
    return Library(folder)


class Loop:
    """The loop's end of a bridge, on a state that has calibrated. Its rows count up in their first column."""

    def __init__(self, library, path):
        self.c, self.path, self.state, self.count = library, path, library.new_state(), 0
        self.simulation = Simulation(tuning=TUNING, version=2, routine="", wait=True)
        first = self.simulation.advance(1).select(self.simulation.controller.sample_columns)
        self.row, torques = np.empty(library.ROW_COLUMNS), np.empty(library.JOINTS)
        for sample in np.vstack([self.simulation.start_up.values, first.values]).copy(order="C"):
            library.step(self.state, sample, torques, self.row)
        self.memory = np.memmap(path, np.uint8, "w+", shape=library.bridge_size())
        library.bridge_init(self.memory)

    def serve(self, ticks=1):
        for _ in range(ticks):
            self.row[0], self.count = self.count, self.count + 1
            assert self.c.bridge_serve(self.memory, self.state, self.row) == self.c.OK

    @contextmanager
    def running(self):
        def work():
            while not over.wait(0.001):
                self.serve()

        over, thread = threading.Event(), threading.Thread(target=work)
        thread.start()
        try:
            yield
        finally:
            over.set()
            thread.join()

    def join(self, timeout_s=60):
        return Bridge(self.c.folder / "libflexgait.so", self.path, timeout_s)


@pytest.fixture
def loop(library, tmp_path):
    return Loop(library, tmp_path / "bridge")


def test_it_takes_refuses_and_reports_as_a_controller_does(loop):
    python = loop.simulation.controller
    with loop.running(), closing(loop.join()) as bridge:
        for each in (bridge, python):
            each.request_motions("turn -30, shift right 0.6 2, sit-down")
            each.set_mode("active"), each.set_assistance({"right": 3})
            each.apply_tuning({"gait.step_length": 0.1}, 7)
            with pytest.raises(SettingError, match='"back 1" is impossible while seated'):
                each.request_motions("rest 1, back 1")
        assert report_of(bridge) == report_of(python)
        for name in ("tuning", "tuning_status", "health", "calibration", "columns"):
            assert getattr(bridge, name) == getattr(python, name)
        assert (bridge.mode, len(bridge.motions), bridge.tuning_status.waiting) == (Mode.STANDING, 3, 7)


def test_each_row_comes_once_or_is_counted_as_lost(loop):
    with loop.running():
        bridge = loop.join()
        first = np.concatenate([bridge.read()[:, 0] for _ in range(20)])
    assert (first.tolist(), bridge.lost, bridge.ended) == (list(range(len(first))), 0, False)
    loop.serve(RING_ROWS + 500)
    loop.c.bridge_close(loop.memory, loop.state)
    last = bridge.read()[:, 0]
    assert (last.tolist(), bridge.ended) == (list(range(len(first) + bridge.lost, loop.count)), True)
    assert len(last) == RING_ROWS - 1
    with pytest.raises(SettingError, match="has stopped"):
        bridge.pause()
    bridge.request_stop()  # which a relay may ask just as the loop ends
    bridge.close()
    with pytest.raises(LinkError, match="No control loop serves"):
        loop.join(0.2)


def test_a_request_that_a_stalled_loop_misses_is_never_done(loop):
    with loop.running():
        bridge = loop.join()
    with closing(bridge), pytest.raises(LinkError, match="does not answer"):
        bridge.request_motions("forward 1")
    loop.serve(3)
    assert loop.c.status(loop.state).motions_left == 0


def test_it_refuses_a_second_holder_another_file_patient_or_tuning(loop, tmp_path):
    fits = {
        "session_id": 1,
        "next": 0,
        "measurements": vars(Patient()),
        "tuning": TUNING,
        "tuning_version": 2,
    }
    with loop.running(), closing(loop.join()) as bridge:
        with pytest.raises(LinkError, match="Another process holds"):
            loop.join()
        bridge.require_fit(Welcome(**fits))
        for change, message in (
            ({"measurements": {"mass_kg": 90}}, "65 kg.* 90 kg"),
            ({"measurements": {"shank_m": 0.45}}, "shanks of 0.450"),
            ({"tuning": {}}, "not the session's version 2"),
            ({"tuning_version": 3}, "--tuning-version 3"),
        ):
            with pytest.raises(LinkError, match=message):
                bridge.require_fit(Welcome(**fits | change))
    (tmp_path / "notes").write_text("Not a bridge")
    with pytest.raises(LinkError, match="not a bridge of this library"):
        Bridge(loop.c.folder / "libflexgait.so", tmp_path / "notes")
    with pytest.raises(LinkError, match="no library that export-c wrote"):
        Bridge(tmp_path / "notes", loop.path)
    assert (tmp_path / "notes").read_text() == "Not a bridge"
