from dataclasses import replace

import numpy as np
import pytest

from flexgait.analysis.gait_lab import read_trial, study_com
from flexgait.errors import LogError, SettingError


@pytest.fixture(scope="module")
def treadmill(data):
    folder = data / "walking-opensim"
    return read_trial(folder / "subject01_walk1.trc", folder / "subject01_walk1_grf.mot")


def mapped(trial, folder, text):
    (folder / "mapping.toml").write_text(text)
    return study_com(trial, mapping=folder / "mapping.toml")


def with_markers(trial, change):
    return replace(trial, markers={name: change(name, path) for name, path in trial.markers.items()})


def test_the_treadmill_trial_gives_the_subjects_mass_and_the_papers_residual(treadmill):
    study = study_com(treadmill)
    assert study.mass_kg == pytest.approx(72.6, abs=0.5)
    assert 1.0 < study.belt_speed_m_s < 1.3
    assert len(study.steps) == 3 and study.notes == []
    assert max(step.residual_m for step in study.steps) < 0.0035


def test_steps_and_the_measured_stretch_agree_with_the_laboratorys_events(data):
    study = study_com(read_trial(data / "walking-c3d/Qualisys.c3d"))
    assert [step.start_s for step in study.steps] == pytest.approx([3.590, 4.050, 4.535], abs=0.04)
    measured = study.table["time"][np.isfinite(study.table["ground_force.z"])]
    assert measured[[0, -1]] == pytest.approx([3.685, 4.535], abs=0.03)  # right toe off, left heel strike
    assert study.belt_speed_m_s == 0.0


@pytest.mark.parametrize(("name", "is_brief"), [("Gait", False), ("walking2", True)])
def test_other_marker_sets_are_recognised(data, name, is_brief):
    study = study_com(read_trial(data / f"walking-c3d/{name}.c3d"))
    assert np.isnan(study.offset_m).all() if is_brief else np.abs(study.offset_m).max() < 0.04
    assert np.mean([step.residual_m for step in study.steps]) < 0.0035
    assert any("ride on the trunk" in note for note in study.notes)


def test_the_plates_undo_a_wrong_mapping(treadmill, tmp_path):
    right = study_com(treadmill).table
    wrong = mapped(treadmill, tmp_path, '[backpack]\nfrom = "v_sacral"\nmass = 0.2').table
    assert np.abs(wrong["com_kinematic.x"] - right["com_kinematic.x"]).min() > 0.02
    assert np.abs(wrong["com.x"] - right["com.x"]).max() < 0.004


def test_a_mapping_names_markers_that_are_not_recognised(treadmill, tmp_path):
    markers = {name.replace("L.Heel", "talon"): path for name, path in treadmill.markers.items()}
    renamed = replace(treadmill, markers=markers)
    with pytest.raises(SettingError, match="recognised for left_foot"):
        study_com(renamed)
    study = mapped(renamed, tmp_path, '[Left_Foot]\nFrom = "talon"\nto = ["L.Toe.Lat", "L.Toe.Med"]')
    assert study.table.values == pytest.approx(study_com(treadmill).table.values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[trunk]\nfrom = "Sternun"', "Nearest: Sternum"),
        ("[trunk]\nmass = 35", r"\[trunk\], mass"),
        ("[trunk]\nweight = 0.5", "weight"),
        ("[torso]\nmass = 0.5", "not a standard segment"),
        ("[trunk]\nmass = 0", "trunk"),
        ("trunk = 3", "not a table"),
        ("[trunk", "not valid TOML"),
    ],
)
def test_a_bad_mapping_is_refused_with_its_cause(treadmill, tmp_path, text, message):
    with pytest.raises(SettingError, match=message):
        mapped(treadmill, tmp_path, text)


def test_a_short_gap_is_bridged_and_a_long_one_stays(treadmill):
    hidden = np.isin(np.arange(151), [*range(20, 24), *range(60, 80)])[:, None]
    trial = with_markers(treadmill, lambda name, path: np.where(hidden & (name == "R.Elbow"), np.nan, path))
    error = study_com(trial).table["com.x"] - study_com(treadmill).table["com.x"]
    assert np.flatnonzero(np.isnan(error)).tolist() == list(range(60, 80))
    assert np.nanmax(np.abs(error)) < 0.004


def test_vertical_forces_alone_find_nearly_the_same_offset(treadmill):
    plates = []
    for plate in treadmill.plates:  # y is up, and the floor is within 8 mm of the origin
        plates.append(replace(plate, force=plate.force * [0, 1, 0], moment=plate.moment * [1, 0, 1]))
    study = study_com(replace(treadmill, plates=tuple(plates)))
    assert study.offset_m == pytest.approx(study_com(treadmill).offset_m, abs=0.01)
    assert "vertical only" in study.notes[0]


def test_without_forces_the_markers_stand_alone_and_a_note_says_so(treadmill):
    study = study_com(replace(treadmill, plates=()))
    assert np.array_equal(study.table.vector("com"), study.table.vector("com_kinematic"))
    assert study.mass_kg is None and "no ground forces" in study.notes[0]


def test_what_cannot_be_a_walker_is_refused_or_noted(treadmill):
    with pytest.raises(LogError, match="unit"):
        study_com(with_markers(treadmill, lambda _, path: 1000 * path))
    with pytest.raises(LogError, match="do not point up"):
        study_com(with_markers(treadmill, lambda _, path: path[:, [2, 0, 1]]))
    assert "72.8 kg, not 160.0" in study_com(treadmill, mass_kg=160).notes[0]
