import numpy as np
import pytest

from flexgait.errors import PatientError, ProfileError
from flexgait.model import Patient, Robot, exoskeleton, load_robot
from tests.support.robots import odd_files, odd_robot


def test_the_built_in_robot_matches_the_reference_one(data):
    ours, reference = (
        exoskeleton(Patient(1.72, 65, 0.42, 0.42)),
        load_robot(data / "reference-walk/robot.toml"),
    )
    assert ours.joints == reference.joints
    for a, b in zip(ours.bodies, reference.bodies, strict=True):
        assert (a.mass, *a.xyz, *a.axis, *a.com) == pytest.approx((b.mass, *b.xyz, *b.axis, *b.com), abs=1e-3)
        assert a.inertia == pytest.approx(b.inertia, abs=0.02)
    assert [len(each) for each in (ours.flexibilities, ours.imus, ours.feet[0].sensors)] == [4, 5, 4]


def test_legs_and_masses_follow_the_patient():
    tall, measured = exoskeleton(Patient(1.9, 110)), exoskeleton(Patient(1.5, 40, thigh_m=0.4))
    knee = tall.joints.index("left_knee") + 1
    assert (tall.mass, measured.mass) == pytest.approx((190, 120))
    assert (tall.bodies[knee].xyz[2], measured.bodies[knee].xyz[2]) == pytest.approx((-0.245 * 1.9, -0.4))


@pytest.mark.parametrize("measures", [(1.49, 70), (1.7, 111), (172, 70), (float("nan"), 70), (1.7, 70, 0.0)])
def test_a_patient_who_does_not_fit_is_refused(measures):
    with pytest.raises(PatientError, match="the robot fits"):
        Patient(*measures)


def test_a_patient_is_added_once_and_only_where_the_profile_says(tmp_path):
    profile, urdf = odd_files()
    patient, bare = Patient(1.7, 100), odd_robot().mass
    assert Robot.from_text(profile, urdf, patient).mass == bare
    seated = Robot.from_text(profile + '\n[[segment]]\nbody = "trunk"\nlink = "chest"', urdf, patient)
    again = load_robot(seated.save(tmp_path), patient)
    assert (seated.mass, again.mass) == pytest.approx((bare + 67.8, bare + 67.8))
    assert np.allclose(again.imus[0].quat_wxyz, seated.imus[0].quat_wxyz)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('link = "mast"', 'link = "must"', r"\[\[imu\]\] 'head' names the link 'must'.*mast"),
        ('joint = "waist"', 'joint = "B-pad"', "'spine' lies at 'B-pad', which is fixed"),
        ('link = "mast"', 'link = "base"', "below the flexibility 'spine' has no"),
        ('name = "belt"', 'name = "head"', "two IMUs are named 'head'"),
        ("xyz = [0.1, 0, 0]", "xyz = [0.1, 0]", "'head', xyz needs three numbers"),
        ("xyz = [0.1, 0, 0]", "xyz = [0.1, 0, nan]", "'head', xyz.*finite"),
        ("xyz = [0.1, 0, 0]", "xzy = [0.1, 0, 0]", "xzy is not a known key"),
        ("toe = [0.12, 0, -0.02]", "", "'B', toe is missing"),
        ('name = "odd"', "name = odd", "not valid TOML.*line 1"),
        ('type="prismatic"', 'type="planar"', "'slide' is of type 'planar'"),
        ('<parent link="chest"/>', '<parent link="torso"/>', "unknown parent link, 'torso'"),
        ('xyz="0 0 0.3"', 'xyz="0 0 0,3"', "joint 'slide'.*three numbers"),
        ("</robot>", "", "not valid XML"),
        ("<robot ", '<!DOCTYPE r [<!ENTITY a "b">]><robot ', "entities"),
    ],
)
def test_a_wrong_file_gets_a_message_that_names_the_entry(old, new, message):
    with pytest.raises(ProfileError, match=message):
        Robot.from_text(*(text.replace(old, new, 1) for text in odd_files()))


def test_the_letter_case_of_a_profiles_keys_links_and_joints_does_not_matter():
    profile, urdf = odd_files()
    profile += '\n[[segment]]\nbody = "trunk"\nlink = "chest"'
    typed = profile
    for word in ("[[imu]]", "xyz", "link", '"mast"', '"waist"', '"trunk"', '"chest"'):
        typed = typed.replace(word, word.upper())
    assert Robot.from_text(typed, urdf).profile_text == Robot.from_text(profile, urdf).profile_text
    with pytest.raises(ProfileError, match="IMU is not a known key"):
        Robot.from_text(profile.replace("[[imu]]", "[[IMU]]", 1), urdf)


def test_a_missing_or_binary_file_is_named(tmp_path):
    (tmp_path / "odd.toml").write_text(odd_files()[0], encoding="utf-16")
    with pytest.raises(ProfileError, match=r"URDF .*odd\.urdf: No such file"):
        load_robot(tmp_path / "odd.toml")
    for content in (b"\x80PAR1", b""):
        (tmp_path / "odd.urdf").write_bytes(content)
        with pytest.raises(ProfileError, match="URDF is not valid XML"):
            load_robot(tmp_path / "odd.toml")
    (tmp_path / "odd.urdf").write_bytes(bytes(range(256)))
    with pytest.raises(ProfileError, match="is not text"):
        load_robot(tmp_path / "odd.urdf")
