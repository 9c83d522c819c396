import math
import platform
import re
from pathlib import Path

import numpy as np
import pytest

from flexgait.control import Controller, Mode
from flexgait.control.gains import KEYS
from flexgait.embedded import export_c
from flexgait.errors import FlexgaitError, SettingError
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Simulation
from flexgait.tuning import complete_tuning
from tests.support.c_library import MOTION, Library, c_compiler, run  # noqa: F401
from tests.support.tuning import GENTLE, SHAKY

PATIENT, FIRST = Patient(1.8, 80), {"gait.step_length": 0.18}
OPTIONS = {"version": 3, "routine": "stand-up", "stand_s": 1.0}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder with $ and #")
    export_c(folder, None, PATIENT, FIRST, **OPTIONS)
    return Library(folder)


def values_of(changes):
    return np.array([complete_tuning(FIRST | changes)[key] for key in KEYS])


class Twins:
    """A simulated robot, and the library given its samples."""

    def __init__(self, library):
        options = OPTIONS | {"tuning": FIRST, "wait": True, "halt_s": math.inf}
        self.simulation = Simulation(PATIENT, seed=4, imperfections="mismatched", **options)
        self.python = Controller(self.simulation.robot, FIRST, **OPTIONS)
        self.library, self.state, self.modes = library, library.new_state(), set()
        self.replay(self.simulation.start_up.values)

    def replay(self, samples):
        library, python = self.library, self.python
        torques, rows = (
            np.empty((2, len(samples), library.JOINTS)),
            np.empty((2, len(samples), len(python.row))),
        )
        for tick, sample in enumerate(np.ascontiguousarray(samples)):
            self.modes.add(library.step(self.state, sample, torques[0, tick], rows[0, tick]))
            torques[1, tick], rows[1, tick] = python.step(sample), python.row
        assert np.abs(torques[0] - torques[1]).max() <= 1e-6
        np.testing.assert_allclose(*rows, rtol=0, atol=1e-6)
        # It moves to another block, and the old one is spoilt.
        old, self.state = self.state, library.new_state()
        self.state[:], old[:] = old, -1

    def ask(self, method, *arguments):
        for controller in (self.python, self.simulation.controller):
            getattr(controller, method)(*arguments)

    def until(self, reached):
        for _ in range(150):
            self.replay(self.simulation.advance(200).select(self.python.sample_columns).values)
            if reached(status := self.library.status(self.state)):
                return status
        pytest.fail(f"It stayed at {status}")


def test_c_gives_pythons_torques_through_calibration_motions_tunings_and_a_fault(library):
    c, twins = library, Twins(library)
    python = twins.python
    twins.until(lambda status: not status.motions_left)
    imus, pose = np.empty((c.IMUS, 10)), np.empty(c.JOINTS)
    c.get_calibration(twins.state, imus), c.first_pose(twins.state, pose)
    assert imus.tolist() == [
        [*imu.gyro_bias, *imu.rest_tilt, *imu.alignment_wxyz] for imu in python.calibration.imus.values()
    ]
    assert (pose == python.first_pose).all()

    twins.ask("request_motions", "turn 15, shift left 0.7 0.2, forward 9")
    motions = (c.MOTION_TURN, math.radians(15), 0), (c.MOTION_SHIFT_LEFT, 0.7, 0.2), (c.MOTION_FORWARD, 9, 0)
    assert c.order(twins.state, *motions) == c.OK
    left = np.zeros(3, MOTION)
    assert c.get_motions(twins.state, left, 2) == c.OK
    assert left.tolist() == [*motions[:2], (0, 0, 0)]
    twins.ask("apply_tuning", FIRST | GENTLE, 4)
    assert c.apply_tuning(twins.state, values_of(GENTLE), len(KEYS), 4) == c.OK
    status = twins.until(lambda status: status.motions_left == 1 and status.mode == c.MODE_WALKING)
    tuning = np.empty(c.TUNING_KEYS)
    c.get_tuning(twins.state, tuning)
    assert (status.version, status.good_version, tuning.tolist()) == (4, 3, values_of(GENTLE).tolist())

    twins.ask("apply_tuning", FIRST | SHAKY, 5)
    assert c.apply_tuning(twins.state, values_of(SHAKY), len(KEYS), 5) == c.OK
    status = twins.until(lambda status: status.reverted_version == 5)
    assert (status.version, status.reverted_at_s) == (3, python.tuning_status.reversal.time_s)

    twins.until(lambda now: now.steps_done > status.steps_done + 1)
    twins.simulation.stage_fault("imu.left_foot:frozen")
    twins.until(lambda status: status.mode == c.MODE_HALTED)
    health = np.empty(c.SENSORS, np.intc)
    c.get_health(twins.state, health)
    assert dict(zip(c.names("sensors"), health, strict=True)) == python.health
    assert python.health["imu.left_foot"] == c.CONDITION_FROZEN
    assert c.resume(twins.state) == c.REFUSED_SENSOR_FAILED
    twins.simulation.clear_faults()
    twins.until(lambda _: not any(python.health.values()))

    twins.ask("set_mode", "active"), twins.ask("set_assistance", {"left": 9, "right": 7})
    twins.ask("set_resistance", {"left": 1, "right": 2}), twins.ask("set_assist_as_needed", True)
    twins.ask("resume")
    state = twins.state
    assert not any([c.set_active(state, True), c.set_assistance(state, 9.0, 7.0), c.resume(state)])
    assert not any([c.set_resistance(state, 1.0, 2.0), c.set_assist_as_needed(state, True)])
    status = twins.until(lambda status: status.mode == c.MODE_WALKING)
    assert (status.left_assistance, status.right_assistance, status.right_resistance) == (9, 7, 2)
    twins.until(lambda now: now.steps_done > status.steps_done)
    twins.ask("pause")
    assert c.pause(twins.state) == c.OK
    twins.until(lambda status: status.mode == c.MODE_PAUSED)
    twins.ask("cancel_motions"), twins.ask("use_compensation", False)
    assert not any([c.cancel_motions(twins.state), c.use_compensation(twins.state, False)])
    twins.until(lambda status: status.mode == c.MODE_STANDING)
    twins.ask("request_stop")
    assert c.request_stop(twins.state) == c.OK
    assert not twins.until(lambda status: status.rested_s > 0).fell
    assert twins.modes >= {Mode.CALIBRATING, Mode.SEATED, Mode.MOVING, Mode.SAFE_STOPPING, Mode.RESTING}


def test_two_states_know_nothing_of_each_other_and_no_sample_gives_wild_torques(library):
    robot, random = exoskeleton(PATIENT), np.random.default_rng(0)
    samples = Simulation(PATIENT, tuning=FIRST, **OPTIONS).start_up.values.copy(order="C")
    alone, beside, other = (library.new_state() for _ in range(3))
    torques, limits = np.empty(library.JOINTS), [body.effort for body in robot.bodies[1:]]
    for sample in (*samples, *samples[-200:]):
        library.step(alone, sample, torques, None)
    for sample in (*samples, *samples[-200:]):
        wild = random.choice([0, 1, -1e3, 1e300, math.inf, math.nan], len(sample))
        assert library.step(other, wild, torques, None) >= 0
        assert (np.abs(torques) <= limits).all()
        library.step(beside, sample, torques, None)
    assert (alone == beside).all()


def test_bad_input_is_refused_with_a_code_and_changes_nothing(library):
    c, state, count = library, library.new_state(), len(KEYS)
    before, forward, good = state.copy(), (c.MOTION_FORWARD, 1, 0), values_of({})
    for kind, amount, seconds in (
        *((kind, 0, 0) for kind in (-1, c.MOTION_NONE, 11, 2**31 - 1)),
        *((c.MOTION_FORWARD, amount, 0) for amount in (-1, math.inf, math.nan)),
        *((c.MOTION_REST, 0, seconds) for seconds in (-1, 1e9, math.nan)),
        (c.MOTION_TURN, 90, 0),
        (c.MOTION_SHIFT_LEFT, 0.95, 1),
    ):
        assert c.order(state, forward, (kind, amount, seconds)) == c.REFUSED_INVALID
    assert c.order(state) == c.REFUSED_NO_MOTION
    assert c.order(state, (c.MOTION_STAND_UP, 0, 0)) == c.REFUSED_STANDING
    assert c.order(state, (c.MOTION_SIT_DOWN, 0, 0), forward) == c.REFUSED_SEATED
    assert c.order(state, *[forward] * 200) == c.order(state, *[forward] * 201) == c.REFUSED_TOO_MANY
    assert c.request_motions(state, None, 1) == c.get_status(state, None) == c.REFUSED_INVALID
    for values, length in ((None, count), (good, count - 1), (good * math.nan, count), (good * 1e6, count)):
        assert c.apply_tuning(state, values, length, 9) == c.REFUSED_INVALID
    assert {c.apply_tuning(state, good, count, version) for version in (-1, 3)} == {c.REFUSED_OLD_VERSION}
    assert {c.set_resistance(state, 1.0, bad) for bad in (-1.0, 1e3, math.nan)} == {c.REFUSED_INVALID}
    assert c.set_assistance(state, 1.0, 1.0) == c.REFUSED_PASSIVE
    assert c.resume(state) == c.REFUSED_NOT_HALTED
    torques, sample = np.ones(c.JOINTS), np.zeros(c.SAMPLE_COLUMNS)
    assert c.step(state, None, torques, None) == c.step(state, sample, None, None) == -c.REFUSED_INVALID
    assert (state == before).all()
    for no_state in (None, np.zeros_like(state), state.view(np.uint8)[1:]):
        assert c.pause(no_state) == -c.step(no_state, sample, torques, None) == c.REFUSED_UNINITIALISED
    assert not torques.any()
    assert c.explain(c.REFUSED_FALLEN) == b"The robot has fallen."
    assert c.explain(-1) == c.explain(1000) == b"There is no such refusal."


def test_it_needs_only_arithmetic_keeps_nothing_and_runs_on_any_processor(library):
    shared, static = (library.folder / f"libflexgait.{kind}" for kind in ("so", "a"))
    needed = set(re.findall(r" U (\w+)", run("nm", "-D", shared)))
    maths = "acos asin atan atan2 ceil cos exp expm1 floor fmod hypot log pow rint sin sincos sqrt tan tanh"
    assert {"atan2"} <= needed <= {"memcpy", "memmove", "memset", *maths.split()}
    assert not re.search(r"^\.(data|bss|tdata|tbss) +[1-9]", run("size", "-A", static), re.MULTILINE)
    assert "BIND_NOW" in run("readelf", "-d", shared)
    if platform.machine() == "x86_64":
        code = run("objdump", "-d", "--no-show-raw-insn", shared)
        used = set(re.findall(r"^ +\w+:\t(\w+)", code, re.MULTILINE))
        assert "mulsd" in used
        later = r"v.*|syscall|round[sp][sd]|blendv?p[sd]|movddup|haddpd|pshufb|popcnt|s[ah][lr]x|pextrq"
        assert not [name for name in used if re.fullmatch(later, name)]


def test_the_example_stands_up_in_closed_loop(library):
    run("make", "-C", library.folder / "example", "CFLAGS=-O1 -Wall -Wextra -Werror")
    said = run(library.folder / "example" / "loop", "-f")
    assert "with no fall" in said
    assert float(re.search(r"(\S+) m up", said)[1]) > 0.2


def test_an_export_takes_any_names_and_keeps_an_edited_example(tmp_path):
    name, built_in = 'é\\"*/%s??/', exoskeleton()
    profile = built_in.profile_text.replace('name = "pelvis"', f"name = '{name}'")
    (tmp_path / "example").mkdir()
    (tmp_path / "example" / "loop.c").write_text("mine")
    controller = export_c(tmp_path, Robot.from_text(profile, built_in.urdf_text))
    c = Library(tmp_path)
    assert name in c.names("imus")
    assert (c.names("sample_columns"), c.names("row_columns")) == (
        controller.sample_columns,
        controller.columns,
    )
    assert (c.names("joints"), c.names("tuning_keys")) == (controller.robot.joints, tuple(controller.tuning))
    assert (tmp_path / "example" / "loop.c").read_text() == "mine"
    assert {path.name for path in tmp_path.iterdir()} == {
        "example",
        "flexgait.h",
        "libflexgait.a",
        "libflexgait.so",
    }
    run("cc", "-std=c99", "-pedantic", "-Wall", "-Werror", "-fsyntax-only", tmp_path / "flexgait.h")


def test_a_refused_export_names_its_cause_and_writes_nothing(tmp_path, monkeypatch):
    with pytest.raises(SettingError, match=r"no \[\[segment\]\]"):
        export_c(tmp_path, exoskeleton(), PATIENT)
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(FlexgaitError, match="needs a C compiler, and there is no 'no-such-compiler'"):
        export_c(tmp_path)
    assert not list(Path(tmp_path).iterdir())
