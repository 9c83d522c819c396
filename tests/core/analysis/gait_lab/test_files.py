import numpy as np
import pytest

from flexgait.analysis.gait_lab import read_trial
from flexgait.errors import LogError

TRC = """PathFileType\t4\t(X/Y/Z)\ttrial.trc
DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits
60.00\t60.00\t4\t2\tmm
Frame#\tTime\tHeel\t\t\tToe\t\t\t
\t\tX1\tY1\tZ1\tX2\tY2\tZ2

1\t0.000\t1.5\t2\t3\t4\t5\t6\t
2\t0.017\t\t\t\t4\t5\t6\t
3\t0.033\t1.5\t2\t3
4\t0.050\t0\t0\t0\t4\t5\t6\t
"""
FORCE = "\t".join(f"ground_force_{kind}{axis}" for kind in "vp" for axis in "xyz")
TORQUE = "\t".join(f"ground_torque_{axis}" for axis in "xyz")
ROW = "0\t500\t0\t0.5\t0\t0\t0\t200\t0\t0\t0\t0.25\t0\t1\t0\t0\t2\t0"
MOT = f"grf\nnRows=2\nendheader\ntime\t{FORCE}\t{FORCE}\t{TORQUE}\t{TORQUE}\n0\t{ROW}\n0.05\t{ROW}\n"


def read(folder, trc=TRC, mot=MOT, encoding="utf-8"):
    (folder / "a.trc").write_bytes(trc.encode(encoding))
    (folder / "a.mot").write_bytes(mot.encode(encoding))
    return read_trial(folder / "a.trc", folder / "a.mot")


@pytest.mark.parametrize(
    ("saved", "encoding"),
    [
        (str, "utf-8"),
        (lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: text.replace("\t", ";").replace(".", ","), "utf-16"),
        (lambda text: "Séance 2\n" + text.replace("\t", ","), "cp1252"),
    ],
)
def test_opensim_files_are_read_however_they_were_saved(tmp_path, saved, encoding):
    trial = read(tmp_path, saved(TRC), saved(MOT), encoding)
    assert trial.time == pytest.approx(np.arange(4) / 60)
    assert trial.markers["Heel"][:, 0] == pytest.approx([0.0015, np.nan, 0.0015, np.nan], nan_ok=True)
    assert trial.markers["Toe"][:, 2] == pytest.approx([0.006, 0.006, np.nan, 0.006], nan_ok=True)
    assert [plate.moment[0].tolist() for plate in trial.plates] == [[0, 1, 250], [-50, 2, 0]]


@pytest.mark.parametrize("lines", [[1], [2], [1, 2, 3, 4]])
def test_tabs_may_be_doubled_in_a_header_and_in_rows_without_gaps(tmp_path, lines):
    trc = "\n".join(
        line.replace("\t", "\t\t") if n in lines else line for n, line in enumerate(TRC.split("\n"))
    )
    trial = read(tmp_path, trc, MOT.replace("\t", "\t\t"))
    assert trial.markers["Toe"][0].tolist() == [0.004, 0.005, 0.006]
    assert trial.plates[1].moment[0].tolist() == [-50, 2, 0]


def test_a_row_of_units_and_a_column_of_remarks_are_passed_over(tmp_path):
    mot = MOT.replace("\n0\t", "\tremarks\ns\tN\tN\n0\t").removesuffix("\n") + "\tslipped"
    trial = read(tmp_path, TRC.replace("Z2\n", "Z2\n\ts\tmm\tmm\n"), mot)
    assert (len(trial.time), trial.plates[1].moment.tolist()) == (4, [[-50, 2, 0]] * 2)


def test_a_file_that_was_trimmed_is_read_once_its_header_is_put_right(tmp_path):
    with pytest.raises(LogError, match="put the header right"):
        read(tmp_path, trimmed := TRC[: TRC.index("4\t0.050")])
    assert len(read(tmp_path, trimmed.replace("60.00\t4", "60.00\t3")).time) == 3


@pytest.mark.parametrize("marks", [",.", ".,"])
def test_a_mark_between_thousands_is_not_taken_for_the_decimal_one(tmp_path, marks):
    trc = TRC.replace("\t6\t", "\t1,055\t").translate(str.maketrans(",.", marks))
    assert read(tmp_path, trc).markers["Toe"][0, 2] == pytest.approx(1.055)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"trc": TRC.replace("1.5", "x", 1)}, "line 7, column Heel X: 'x' is not a number"),
        ({"trc": TRC.replace("0.033", "0.017")}, "line 9: the time"),
        ({"trc": TRC.replace("\tmm", "\tfurlong")}, "'furlong'"),
        ({"trc": TRC[: TRC.index("4\t0.050")]}, "3 of the 4 rows"),
        ({"trc": MOT}, "not a TRC file"),
        ({"mot": TRC}, "not a MOT file"),
        ({"trc": TRC.replace("\t", " ")}, "line 8: 5 values for 8 columns"),
        ({"mot": MOT.replace("ground_force_v", "knee_")}, "no ground force"),
        ({"mot": MOT.replace("ground_force_p", "other")}, "no centre of pressure"),
        ({"mot": MOT.replace("ground_torque_z", "other")}, "not all of ground_torque_x"),
        ({"mot": MOT[:-9]}, "line 6: 15 values for 19 columns"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, files, message):
    with pytest.raises(LogError, match=message):
        read(tmp_path, **files)


def test_c3d_plates_press_inside_their_corners_when_their_source_says_so(data):
    trial = read_trial(data / "walking-c3d/Qualisys.c3d")
    for plate, span in zip(trial.plates, [(3.596, 4.125), (4.060, 4.635)], strict=True):
        assert plate.time[plate.force[:, 2] > 30][[0, -1]] == pytest.approx(span, abs=0.002)
        loaded = plate.force[:, 2] > 200
        cop = plate.moment[loaded][:, [1, 0]] * [-1, 1] / plate.force[loaded, 2:]
        assert (cop > plate.corners.min(axis=0)[:2]).all() and (cop < plate.corners.max(axis=0)[:2]).all()


@pytest.mark.parametrize("size", [0, 600, 200_000])
def test_a_cut_c3d_file_is_refused(data, tmp_path, size):
    (tmp_path / "cut.c3d").write_bytes((data / "walking-c3d/Gait.c3d").read_bytes()[:size])
    with pytest.raises(LogError, match=r"cut short|not a C3D"):
        read_trial(tmp_path / "cut.c3d")
