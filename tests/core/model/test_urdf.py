"""A URDF gives the robot that Pinocchio reads from its clean form, or a message whose advice works."""

import re
import xml.etree.ElementTree as ET

import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation

from flexgait.errors import ProfileError
from flexgait.model import Patient, Robot, load_robot
from flexgait.model.robot import stored_robot
from flexgait.model.urdf import build_model, parse_urdf
from tests.support.robots import odd_files

PROFILE, URDF = odd_files()
SEATED = PROFILE + '\n[[segment]]\nbody = "trunk"\nlink = "base"'
MASS, INERTIA = '<mass value="9"/>', re.search("<inertia .*?>", URDF)[0]
AXIS, LIMIT = '<axis xyz="0 0 1"/>', re.search("<limit .*?>", URDF)[0]


def versioned(urdf, version):
    return urdf.replace("<robot ", f'<robot version="{version}" ')


def with_quaternions(urdf):
    def quaternion(found):
        turn = Rotation.from_euler("xyz", np.array(found[1].split(), float))
        return f'quat_xyzw="{" ".join(map(str, turn.as_quat()))}"'

    return re.sub(r'rpy="(.*?)"', quaternion, urdf)


def numbers(model):
    bodies = zip(model.jointPlacements, model.inertias, strict=True)
    parts = [np.r_[place.homogeneous.ravel(), inertia.toDynamicParameters()] for place, inertia in bodies]
    return np.concatenate([*parts, model.effortLimit, model.lowerPositionLimit, model.upperPositionLimit])


def assert_same(robot, urdf):
    by_pinocchio = pin.buildModelFromXML(urdf, pin.JointModelFreeFlyer())
    assert numbers(robot.pinocchio) == pytest.approx(numbers(by_pinocchio), abs=1e-12)


VARIANTS = {
    "version 1.1": versioned(with_quaternions(URDF), "1.1"),
    "a space after a mass": URDF.replace(MASS, '<mass value="9 "/>'),
    "a space after an inertia": URDF.replace('ixx="0.02"', 'ixx="0.02 "'),
    "tabs in a vector": URDF.replace('xyz="0 0 0.3"', 'xyz=" 0&#9;0\n 3E-1"'),
    "no products of inertia": URDF.replace(' ixy="0" ixz="0" iyz="0"', ""),
    "an undeclared prefix": URDF.replace("</robot>", "<gazebo><sensor:camera a:b='1'/></gazebo></robot>"),
    "a default namespace": URDF.replace("<robot ", '<robot xmlns="http://www.ros.org" '),
    "xacro's namespace alone": URDF.replace("<robot ", '<robot xmlns:xacro="http://ros.org/wiki/xacro" '),
    "comments": f'\n<!-- --- <xacro:old/> --- -->\n<?xml version="1.0"?>{URDF}\0\0',
    "capitals": URDF.replace("<origin xyz", "<Origin XYZ").replace("inertial>", "INERTIAL>"),
    "faults in what is not used": URDF.replace("<inertial>", "<visual/><inertial>").replace(
        LIMIT, f"<dynamics/>{LIMIT}"
    ),
    "a fixed joint that mimics": URDF.replace('"fixed">', '"fixed"><mimic joint="waist"/>'),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_clean_files_robot(name, capfd):
    assert VARIANTS[name] != URDF
    assert_same(Robot.from_text(PROFILE, VARIANTS[name]), URDF)
    assert capfd.readouterr() == ("", "")


def test_version_1_2_needs_no_effort_or_velocity():
    urdf = versioned(URDF.replace(' effort="100" velocity="5"', ""), "1.2")
    assert_same(robot := Robot.from_text(PROFILE, urdf), urdf)
    assert {body.effort for body in robot.bodies[1:]} == {np.inf}


def test_a_patient_is_added_to_an_inertia_that_a_quaternion_turns(tmp_path):
    urdf = URDF.replace('-0.1"/><mass', '-0.1" rpy="0.3 0.5 1"/><mass')
    seated = Robot.from_text(SEATED, versioned(with_quaternions(urdf), "1.1"), Patient())
    trunk = Patient().segment("trunk")
    added = pin.Inertia(trunk.mass, np.array(trunk.com), trunk.mass * np.diag(np.square(trunk.gyration)))
    expected = pin.buildModelFromXML(urdf, pin.JointModelFreeFlyer())
    expected.inertias[1] += added
    assert numbers(load_robot(seated.save(tmp_path)).pinocchio) == pytest.approx(numbers(expected), abs=1e-7)


@pytest.mark.parametrize(
    ("encoding", "declared", "name"),
    [
        ("latin-1", "ISO-8859-1", "côté"),
        ("iso-8859-2", "ISO-8859-2", "łydka"),
        ("shift_jis", "Shift_JIS", "膝"),
        ("utf-16", "UTF-16", "côté"),
        ("utf-8", "ISO-8859-1", "côté"),
        ("utf-8-sig", "UTF-8", "côté"),
        ("cp1252", None, "cheville_à_côté"),
    ],
)
def test_any_encoding_is_read_and_the_saved_file_says_its_own(tmp_path, encoding, declared, name):
    head = f'<?xml version="1.0" encoding="{declared}"?>' if declared else ""
    (tmp_path / "odd.urdf").write_text(head + URDF.replace("slide", name), encoding=encoding)
    (tmp_path / "odd.toml").write_text(PROFILE)
    robot = load_robot(tmp_path / "odd.toml")
    assert name in robot.joints
    saved = ET.parse(robot.save(tmp_path / "saved").with_suffix(".urdf"))
    assert saved.find(f"joint[@name='{name}']") is not None


# The fault, the message, and what doing as it says replaces.
ADVICE = [
    (
        URDF.replace(MASS + INERTIA, "<xacro:box/>", 1),
        "<xacro:box>. Run xacro",
        "<xacro:box/>",
        MASS + INERTIA,
    ),
    (URDF.replace("</robot>", "<include/></robot>"), "<include>. Run xacro", "<include/>", ""),
    (URDF.replace(AXIS, AXIS + '<mimic joint="waist"/>', 1), "'slide'.*Delete the <mimic>", "<mimic.*?>", ""),
    (with_quaternions(URDF), 'Write version="1.1" in <robot>', "<robot", '<robot version="1.1"'),
    (versioned(URDF, "2"), "versions read are 1.0", 'version="2"', 'version="1.0"'),
    (versioned(URDF, "1.1").replace("rpy", 'quat_xyzw="1 0 0 0" rpy', 1), "Keep one", 'quat_xyzw=".*?"', ""),
    (
        versioned(URDF, "1.1").replace('rpy="0 0 0"', 'quat_xyzw="0 0 0 0"'),
        "write 0 0 0 1",
        '"0 0 0 0"',
        '"0 0 0 1"',
    ),
    (
        versioned(URDF, "1.2").replace('lower="-2" ', ""),
        "with lower and upper",
        "<limit",
        '<limit lower="-2"',
    ),
    (URDF.replace("<origin", "<orgin", 4), "'orgin' in its <inertial>. Write 'origin'", "orgin", "origin"),
    (URDF.replace("rpy=", "ryp="), "'waist' has 'ryp' in its <origin>. Write 'rpy'", "ryp", "rpy"),
    (URDF.replace('rpy="0 0 0"', 'quat="1 0 0 0"'), "rotation as rpy", 'quat=".*?"', 'rpy="0 0 0"'),
    (URDF.replace(AXIS, "<axis/>"), "'slide' has no xyz in its <axis>", "<axis/>", AXIS),
    (URDF.replace(' izz="0.02"', ""), "'base' has no izz", "<inertia ", '<inertia izz="0.02" '),
    (URDF.replace(MASS, ""), "'base' has no <mass>", '(?<=-0.1"/>)(?=<inertia )', MASS),
]
UNREADABLE = [
    (URDF.replace('"9"', '"${mass}"'), "'base'.*Run xacro", r"\$\{mass}", "9"),
    (URDF.replace(' velocity="5"', ""), "'waist' needs a <limit> with", "<limit", '<limit velocity="5"'),
    (URDF.replace('"100"', '"-100"'), "'waist' has a negative effort", "-100", "100"),
]


@pytest.mark.parametrize(("urdf", "message", "old", "new"), ADVICE + UNREADABLE, ids=lambda text: text[:20])
def test_a_fault_is_named_and_the_advice_gives_the_right_robot(urdf, message, old, new):
    with pytest.raises(ProfileError, match=message):
        Robot.from_text(PROFILE, urdf)
    assert_same(Robot.from_text(PROFILE, re.sub(old, new, urdf)), URDF)


def test_a_joint_that_mimics_may_be_made_fixed():
    urdf = URDF.replace('"prismatic">', '"prismatic"><mimic joint="waist"/>')
    with pytest.raises(ProfileError, match="make its type 'fixed'"):
        Robot.from_text(PROFILE, urdf)
    assert_same(
        Robot.from_text(PROFILE, urdf.replace("prismatic", "fixed")), URDF.replace("prismatic", "fixed")
    )


@pytest.mark.parametrize("urdf", [case[0] for case in ADVICE], ids=[case[1] for case in ADVICE])
def test_a_robot_that_was_stored_with_such_a_fault_still_opens(urdf):
    assert stored_robot(PROFILE, urdf).urdf_text == urdf
    assert len(stored_robot(SEATED, urdf, Patient()).joints) == 14


@pytest.mark.parametrize("name", ["urdf/bolt", "urdf/romeo_small", "urdf/talos_reduced", "icub/robot"])
def test_a_public_robot_is_what_pinocchio_reads_from_its_file(data, name):
    path = data / f"{name}.urdf"
    by_pinocchio = pin.buildModelFromUrdf(str(path), pin.JointModelFreeFlyer())
    assert np.array_equal(numbers(build_model(parse_urdf(path.read_text()))), numbers(by_pinocchio))
