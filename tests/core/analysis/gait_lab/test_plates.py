"""However its plates were wired and saved, the made-up walker keeps its forces, its mass and its offset."""

from dataclasses import replace

import numpy as np
import pytest

from flexgait.analysis.gait_lab import Plate, Trial, read_trial, study_com
from flexgait.errors import LogError
from tests.support.gait_lab import MASS, OFFSET, PLATES, TIME, walker, write_c3d, write_sto

BASELINE = np.array([3.0, -10, 20, 900, -2000, 300])  # on the plate's own axes, in N and N.mm


def assert_true_plates(trial):
    for plate, number in zip(trial.plates, PLATES, strict=True):
        assert np.abs(plate.force - walker().plates[number].force).max() < 0.01
        assert np.abs(plate.moment - walker().plates[number].moment).max() < 0.01


def assert_true_walker(trial):
    study = study_com(trial)
    assert study.mass_kg == pytest.approx(MASS, abs=0.1)
    assert study.offset_m == pytest.approx(OFFSET, abs=0.001)


def with_plates(numbers, step_s=0.5):
    return replace(walker(step_s), plates=tuple(walker(step_s).plates[number] for number in numbers))


@pytest.mark.parametrize(
    "written",
    [
        *({"kind": kind} for kind in (1, 2, 3, 4)),
        *({"kind": kind, "depth": 1} for kind in (2, 3)),
        *({"kind": kind, "points": ("", 1000)} for kind in (1, 2, 3)),
        *({"kind": kind, "points": ("m", 1)} for kind in (1, 2, 3, 4)),
        {"points": ("", 1), "moments": ("", 1)},
        {"points": ("", 100), "moments": ("N.cm", 100)},
        {"moments": ("Nm", 1)},
        {"moments": ("Nm", 1000)},
        {"moments": ("Nmm", 1)},
        {"kind": 4, "moments": ("V", 1)},
        {"baseline": BASELINE, "zero": (1, 10)},
        {"baseline": -2.5 * BASELINE, "zero": (0, 10)},
        {"zero": (60, 90)},  # the first plate is loaded then
    ],
    ids=str,
)
def test_a_c3d_file_gives_the_true_markers_and_wrenches(tmp_path, written):
    trial = read_trial(write_c3d(tmp_path / "walk.c3d", **written))
    assert np.abs(trial.markers["LHEE"] - walker().markers["LHEE"]).max() < 1e-5
    assert_true_plates(trial)


@pytest.mark.parametrize(("factor", "zero"), [(1, (0, 0)), (-2.5, (0, 0)), (5, (60, 90))])
def test_plates_are_zeroed_where_the_file_does_not_say_when(tmp_path, factor, zero):
    trial = read_trial(write_c3d(tmp_path / "walk.c3d", baseline=factor * BASELINE, zero=zero))
    assert_true_walker(trial)
    assert_true_walker(replace(trial, plates=tuple(replace(plate, corners=None) for plate in trial.plates)))


def test_the_weight_of_someone_who_stands_throughout_is_no_baseline():
    markers = {name: np.tile(path[55], (len(TIME), 1)) for name, path in walker().markers.items()}
    plates = []
    for plate, load in zip(
        walker().plates[:3], (100, 9.81 * MASS - 100, 50), strict=True
    ):  # the last is bare
        force = np.tile([0, 0, load], (len(TIME), 1))
        plates.append(Plate(TIME, force, np.cross(plate.corners.mean(axis=0), force), plate.corners))
    assert study_com(Trial(TIME, markers, tuple(plates))).mass_kg == pytest.approx(MASS)


def test_forces_on_the_floor_are_not_zeroed_into_forces_on_the_walker():
    plates = tuple(replace(plate, force=-plate.force, moment=-plate.moment) for plate in walker().plates)
    with pytest.raises(LogError, match="must be those on the walker"):
        study_com(replace(walker(), plates=plates))


@pytest.mark.parametrize("kind", [5, 6, 7, 21])
def test_a_plate_of_another_type_costs_the_forces_only(tmp_path, kind):
    study = study_com(read_trial(write_c3d(tmp_path / "walk.c3d", kind)))
    assert f"one is of type {kind}" in study.notes[0] and len(study.steps) >= 4
    assert study.table["com.x"] == pytest.approx(study_com(walker()).table["com_kinematic.x"], abs=1e-5)


@pytest.mark.parametrize(("numbers", "step_s"), [([2], 0.5), ([1, 3, 5], 0.5), ([1], 1.0)])
def test_single_stances_weigh_the_walker_and_give_no_offset(numbers, step_s):
    study = study_com(with_plates(numbers, step_s))
    assert study.mass_kg == pytest.approx(MASS, abs=0.3)
    assert np.isnan(study.offset_m).all() and "too uncertain" in study.notes[0]
    for method in ("com", "com_online"):
        moved = study.table.vector(method) - study.table.vector("com_kinematic")
        assert np.abs(moved).max() < 0.002


def test_two_plates_in_a_row_give_the_offset():
    assert_true_walker(with_plates([2, 3]))


@pytest.mark.parametrize(
    "written",
    [{}, {"at_centre": True}, {"per_metre": 1}, {"axes": "xyz"}, {"axes": ("_X", "_Y", "_Z")}],
    ids=str,
)
def test_the_forces_of_opensims_c3d_reader_are_read(tmp_path, written):
    trial = read_trial(write_c3d(tmp_path / "walk.c3d"), write_sto(tmp_path / "forces.sto", **written))
    assert_true_plates(trial)
    assert_true_walker(trial)
