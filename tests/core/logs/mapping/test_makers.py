"""Tables laid out as IMU makers' programs write them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from flexgait.errors import LogError
from flexgait.logs import LogMapping, propose_mapping, read_log
from tests.support.logs import XSENS_IMU, export_lines, imu_table, read, saved, ximu, xsens_2022

IMU = imu_table(60)
VALUES = IMU.values[:, 1:]
LOST = [8, 9, *range(30, 40)]


def imu_of(table, name="imu"):
    return np.hstack([table.vector(f"gyro.{name}"), table.vector(f"accel.{name}")])


@pytest.mark.parametrize("separator", ["\t", ",", ";", " "])
@pytest.mark.parametrize("time", [{}, {"column": "PacketCounter"}, {"column": "PacketCounter", "unit": "s"}])
def test_xsens_without_a_rate_asks_for_it_and_keeps_the_gaps_of_lost_packets(tmp_path, separator, time):
    path = saved(tmp_path, xsens_2022(IMU, LOST, separator))
    proposal = propose_mapping(path, mapping=LogMapping(time=time))
    assert [question.subject for question in proposal.questions] == ["time.rate_hz"]
    table, findings = read(path, mapping=proposal.mapping.merged(LogMapping(time={"rate_hz": 100})))
    assert_allclose(table["time"], np.delete(IMU["time"], LOST))
    assert_allclose(imu_of(table), np.delete(VALUES, LOST, axis=0))
    assert list(findings) == ["hole"]


@pytest.mark.parametrize(
    ("title", "step", "wrap", "gyro_factor"),
    [
        (["// Update Rate: 100.0Hz"], 100, 2**32, 1),
        ([], 100, 864_000_000, 1),
        (["sep=,", "DeviceTag:,3", "OutputRate:,100Hz", ""], 10_000, 2**32, 180 / np.pi),
        ([], 10_000, 2**32, 180 / np.pi),
    ],
    ids=["MTi-1", "MTi-100", "DOT", "DOT without its title"],
)
def test_each_xsens_has_its_own_ticks_and_units(tmp_path, title, step, wrap, gyro_factor):
    firsts = [f"{n},{(n - 20) * step % wrap},{n // 50}" for n in range(60)]
    header = f"PacketCounter,SampleTimeFine,SampleTimeCoarse,{XSENS_IMU}"
    lines = export_lines(header, firsts, VALUES * np.repeat([gyro_factor, 1], 3))
    table, findings = read(saved(tmp_path, title + lines))
    assert_allclose(np.column_stack([table["time"], imu_of(table)]), IMU.values, atol=1e-8)
    assert not findings


def test_what_else_xsens_writes_is_no_joint_and_no_second_imu(tmp_path):
    others = ["Quat_q0", "Quat_q1", "OriInc_q0", "VelInc_X", "Vel_X", "FreeAcc_X", "dq_W", "Roll"]
    lines = export_lines(
        ",".join(["Counter", XSENS_IMU, *others]), range(60), np.c_[VALUES, np.ones((60, 8))]
    )
    table = read_log(saved(tmp_path, ["// Sample rate: 100.0Hz", *lines]))
    assert list(table.names[7:]) == others
    assert_allclose(imu_of(table), VALUES)


@pytest.mark.parametrize("time", [{}, {"column": "Packet number"}, {"column": "Packet number", "unit": "ms"}])
def test_the_ximus_packet_number_counts_neither_time_nor_samples(tmp_path, time):
    path, mapping = saved(tmp_path, ximu(IMU)), LogMapping(time=time)
    (question,) = propose_mapping(path, mapping=mapping).questions
    table = read_log(path, mapping=mapping.merged(question.choices[0].mapping))
    assert_allclose(table["time"], np.arange(60) / 256)
    assert_allclose(imu_of(table), VALUES, atol=1e-6)


def test_raw_counts_are_not_taken_for_a_unit_that_they_resemble(tmp_path):
    path = saved(
        tmp_path, export_lines("time,ax (lsb),ay (lsb),az (lsb)", IMU["time"], VALUES[:, 3:] * 104.4)
    )
    assert "accel.imu.z" not in read_log(path)
    with pytest.raises(LogError, match="raw counts"):
        read_log(path, mapping=LogMapping(columns={"accel.imu": ["ax (lsb)", "ay (lsb)", "az (lsb)"]}))


@pytest.mark.parametrize("separator", [",", ";"])
@pytest.mark.parametrize("labels", [["Lumbar"], ["Lumbar", "Right Ankle", ""]])
def test_apdm_format_7(tmp_path, separator, labels):
    top = "Format=7" + "".join(f",{5718 + n},,,{label}" + "," * 10 for n, label in enumerate(labels))
    kinds = "Time" + ",Accelerometer,,,Gyroscope,,,Magnetometer,,,Barometer,Orientation,,," * len(labels)
    sensors = [np.c_[VALUES[:, 3:] + n, VALUES[:, :3], np.ones((60, 8))] for n in range(len(labels))]
    times = 1_550_879_504_438_281 + 50_000 * np.arange(60)
    lines = export_lines(",X,Y,Z,X,Y,Z,X,Y,Z,,S,X,Y,Z" * len(labels), times, np.hstack(sensors))
    table, findings = read(saved(tmp_path, [line.replace(",", separator) for line in (top, kinds, *lines)]))
    assert_allclose(table["time"], np.arange(60) / 20)
    for n, name in enumerate(["lumbar", "right_ankle", "5720"][: len(labels)]):
        assert_allclose(imu_of(table, name), VALUES + np.repeat([0, n], 3))
    assert not findings


def test_apdm_with_paths_for_names_and_a_row_of_units(tmp_path):
    kinds = ("Angular Velocity", "Acceleration", "Magnetic Field", "Angular Acceleration", "Orientation")
    header = ",".join(["Time", *(f"Upper/{kind}/{axis}" for kind in kinds for axis in "XYZ")])
    units = ",".join(["ms", *np.repeat(["deg/s", "m/s^2", "uT", "rad/s^2", "1/1"], 3)])
    header, *rows = export_lines(header, range(60), np.c_[VALUES, np.ones((60, 9))])
    table = read_log(
        saved(tmp_path, ["Test Name:,Pendulum,,,", "Sample Rate:,1000,Hz,,", header, units, *rows])
    )
    assert [name for name in table.names if "." in name and "/" not in name][3:] == [
        f"accel.upper.{axis}" for axis in "xyz"
    ]
    assert_allclose(table["time"], np.arange(60) / 1000)
    assert_allclose(table.vector("gyro.upper"), np.radians(VALUES[:, :3]))
