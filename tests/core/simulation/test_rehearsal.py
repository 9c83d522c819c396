import json
import re
from types import SimpleNamespace

import pytest

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.errors import ProfileError
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Imperfections, Simulation, rehearsal, rehearse, suggest_gains, suggestion
from flexgait.simulation.allowed_motions import allowed_routines
from flexgait.simulation.allowed_walks import allowed_walks, fitted_limits, usual_walk
from flexgait.training import MODES
from flexgait.tuning import complete_tuning

PATIENT = Patient(1.72, 80)


def test_a_small_change_passes_beside_the_current_gains():
    verdict = rehearse(PATIENT, {"joints.sagittal_hip.k_link": 17000}, {})
    assert (verdict.passed, verdict.reasons) == (True, ())
    assert verdict.proposed.toe_rmse != verdict.current.toe_rmse
    assert json.loads(json.dumps(verdict.to_dict(), allow_nan=False))["current"]["traces"]["time"][1] == 0.02


def test_gains_within_bounds_that_are_unstable_together_are_refused():
    verdict = rehearse(PATIENT, {"stabilizer.admittance": 400, "stabilizer.dcm_gain_y": 12})
    assert not verdict.passed
    assert verdict.reasons[0].startswith("In the rehearsal")


def test_a_set_that_cannot_even_stand_is_refused():
    verdict = rehearse(PATIENT, {"rigid.knee.k_motor": 0, "rigid.knee.ki_motor": 0, "rigid.knee.kd_motor": 0})
    assert verdict.reasons == ("In the rehearsal the robot fell.",)
    json.dumps(verdict.to_dict(), allow_nan=False)


def test_the_walks_reach_the_ends_of_what_a_tuning_allows_whatever_the_last_session_chose():
    tuning = complete_tuning({"gait.longest_step": 0.25, "rolling.step_length": 0.3})
    walks = [walk.options for walk in allowed_walks(tuning, {"step_length": 0.1, "controller": "rigid"})]
    tried = {
        (each.get("gait", "flat-foot"), each.get("mode", "passive"), each.get("step_length", 0.15))
        for each in walks
        if "controller" not in each
    }
    lengths = {"flat-foot": (0.15, 0.25), "foot-rolling": (0.3, 0.4)}
    assert tried == {(gait, mode, each) for gait in lengths for mode in MODES for each in lengths[gait]}
    assert {"controller": "rigid", "step_length": 0.25} in walks
    assert all(any(each.get("assistance") == torque for each in walks) for torque in (0, 40))


def test_the_walks_keep_to_the_longest_step_that_fits_the_patient():
    walks = allowed_walks(fitted_limits(complete_tuning(), Patient(1.9, 110), {}), {})
    assert {walk.options.get("step_length") for walk in walks} == {None, 0.05, 0.15, 0.25, 0.33}
    assert any(walk.options.get("resistance") == {"left": 40} for walk in walks)


def test_the_routine_has_each_motion_that_a_tuning_allows_at_its_largest():
    def routine(tuning):
        (walk,) = allowed_routines(PATIENT, complete_tuning(tuning), {})
        return {motion.kind.name: motion.amount for motion, _ in walk.motions}

    seat = {"STAND_UP": 0, "SIT_DOWN": 0}
    pairs = {"BACK": 0.3, "RIGHT": 0.2, "TURN": 0.6}
    assert routine({}) == pytest.approx(seat | pairs | {"SHIFT_LEFT": 0.9}, rel=0.01)
    fewer = {"motions.back_step": 0, "motions.side_step": 0, "motions.largest_share": 0.5}
    assert routine(fewer | {"motions.turn_step": 0.1}) == pytest.approx(seat | {"TURN": 0.2}, rel=0.01)


def test_a_motion_that_fails_is_named_and_shown_beside_the_same_motion_under_the_current_tuning(monkeypatch):
    monkeypatch.setattr(rehearsal, "allowed_walks", lambda tuning, options: [usual_walk(tuning, options)])
    brief = {"motions.back_step": 0, "motions.side_step": 0, "motions.turn_step": 0}
    verdict = rehearse(
        PATIENT, brief | {"standing.knee.k_motor": 500}, brief | {"motions.largest_share": 0.5}
    )
    assert verdict.walk == "standing up, on a softer, slower robot"
    assert verdict.reasons[0].startswith(f"In the rehearsal of {verdict.walk}, ")
    assert (verdict.current.motion, verdict.current.fell, verdict.current.steps) == ("standing up", False, 0)


def test_gains_of_the_controller_that_is_not_in_use_are_rehearsed_too():
    verdict = rehearse(PATIENT, {"joints.henke_ankle.kd_motor": 4000}, options={"controller": "rigid"})
    assert not verdict.passed
    assert verdict.walk == "passive steps of 0.15 m on flat feet"


def test_a_step_length_above_the_longest_step_is_refused_though_it_walks():
    verdict = rehearse(PATIENT, {"rolling.longest_step": 0.3})
    assert verdict.reasons == (
        "With rolling feet, the step length of 0.4 m is above the longest step of 0.3 m.",
    )


def test_a_leg_that_lags_on_rolling_feet_does_not_tip_the_robot():
    options = {"gait": "foot-rolling", "mode": "active", "assistance": 0, "imperfections": "mismatched"}
    simulation = Simulation(Patient(1.6, 55), 8, 11, stand_s=1, rest_s=1, **options)
    assert score_tracking(simulation.robot, simulation.run()).dcm_error < 0.07


def test_suggestion_mends_a_weak_gain(monkeypatch):
    monkeypatch.setitem(suggestion._KNOBS, "compensated", ("joints.frontal_hip.k*_link",))
    monkeypatch.setattr(suggestion, "rehearse", lambda *_: SimpleNamespace(passed=True))
    shares = []
    better = suggest_gains(PATIENT, {"joints.frontal_hip.ki_link": 20000}, progress=shares.append)
    assert better["joints.frontal_hip.ki_link"] > 20000
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_suggestion_that_retreats_from_bad_gains_keeps_the_therapists_choices(monkeypatch):
    monkeypatch.setitem(suggestion._KNOBS, "compensated", ())
    monkeypatch.setattr(suggestion, "rehearse", lambda *_: SimpleNamespace(passed=True))
    chosen = {"gait.step_height": 0.06, "rolling.longest_step": 0.2, "training.most_assistance": 20}
    limp = {"rigid.knee.k_motor": 0, "rigid.knee.ki_motor": 0, "rigid.knee.kd_motor": 0}
    better = suggest_gains(PATIENT, chosen | limp)
    assert better["rigid.knee.k_motor"] > 0
    assert {key: better[key] for key in chosen} == chosen


def test_a_patient_is_seated_in_a_robot_that_has_segments_and_weighs_more_in_its_plant():
    files = exoskeleton()
    robot = Robot.from_text(
        f'{files.profile_text}\n[[segment]]\nbody = "foot"\nlink = "pelvis"', files.urdf_text
    )
    simulation = Simulation(PATIENT, seed=2, robot=robot, imperfections=Imperfections(mass_error=0.5))
    foot_kg = PATIENT.segment("foot").mass
    assert simulation.robot.mass == pytest.approx(robot.mass + foot_kg)
    assert simulation._model.body_subtreemass[1] == pytest.approx(robot.mass + 1.5 * foot_kg)


def test_a_robot_without_motors_cannot_be_rehearsed():
    files = exoskeleton()
    robot = Robot.from_text(re.sub(r"armature = [\d.]+", "armature = 0", files.profile_text), files.urdf_text)
    with pytest.raises(ProfileError, match=r"armature, .* for 'left_frontal_hip'"):
        rehearse(PATIENT, {}, options={"robot": robot})
