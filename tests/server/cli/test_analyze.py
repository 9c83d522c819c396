"""The commands that read logs: analyze, mapping and convert."""

import re

import pytest
from numpy.testing import assert_array_equal

from flexgait.logs import TableWriter, read_log
from flexgait_server.cli import main
from tests.support.logs import csv_lines, imu_table, saved


def run(*arguments):
    """The exit status, or the message that stands for status 1."""
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code


def test_analyze_prints_scores_and_faults_and_writes_the_feet_by_name(data, tmp_path, capsys):
    icub, out = data / "icub", tmp_path / "out.csv"
    assert run("analyze", icub / "com-sinusoid.parquet", "--robot", icub / "robot.toml", "--out", out) == 0
    printed = capsys.readouterr().out
    assert re.search(r"Tilt pelvis +\d+\.\d\d +mrad", printed) and "Warning: 38 holes" in printed
    assert '"left"' in out.read_text()


def test_analyze_names_the_cause_and_keeps_its_input(data, tmp_path):
    walk, profile = read_log(data / "icub" / "walking.parquet"), data / "icub" / "robot.toml"
    with TableWriter(log := tmp_path / "log.csv") as writer:
        writer.write(walk.select([name for name in walk.names if name != "q.l_knee"]))
    (link := tmp_path / "link.csv").symlink_to(log)
    before, out = log.read_bytes(), tmp_path / "out.csv"
    for arguments, message in [
        ((log, "--robot", profile, "--out", out), "no column q.l_knee, which the robot 'icub' needs"),
        ((log, "--robot", data / "reference-walk" / "robot.toml"), "Is that the right profile?"),
        ((log, "--robot", log), "profile"),
        ((tmp_path / "absent.csv",), "no such file"),
        ((saved(tmp_path, bytes(range(256)), "junk.parquet"),), "does not start as a .parquet file"),
        ((log, "--mapping", tmp_path / "absent.toml"), "Cannot read the mapping"),
        ((log, "--align"), "Alignment needs a robot"),
        ((log, "--out", log), "is the input"),
        ((log, "--out", link), "is the input"),
    ]:
        assert message in run("analyze", *arguments)
    assert log.read_bytes() == before and not out.exists()


def test_a_drafted_mapping_holds_its_questions_and_once_answered_converts(tmp_path, capsys):
    table = imu_table()
    log = saved(tmp_path, csv_lines(table, ["t", "gx", "gy", "gz", "ax", "ay", "az [red]"]))
    draft, out = tmp_path / "mapping.toml", tmp_path / "out.mcap"
    assert run("mapping", log, "--out", draft) == 0
    assert "az [red]" in capsys.readouterr().out
    assert "exists" in run("mapping", log, "--out", draft)
    assert '#   gyro = "rad/s"' in draft.read_text()
    assert "In which unit are the gyros" in run("convert", log, "--mapping", draft, "--out", out)
    draft.write_text(draft.read_text() + '[units]\ngyro = "rad/s"\naccel = "m/s^2"\n')
    assert run("convert", log, "--mapping", draft, "--out", out, "--start", 0.1, "--end", 0.2) == 0
    assert_array_equal(read_log(out).values, table.values[10:21])
    assert "no samples in that range" in run("convert", out, "--out", tmp_path / "none.csv", "--start", 5)


@pytest.mark.parametrize(("answer", "rate_hz"), [("ms:", 1000), ("a rate:", 200)])
def test_a_drafts_answer_can_be_put_in_its_section_as_it_stands(tmp_path, answer, rate_hz):
    table, draft = imu_table(), tmp_path / "mapping.toml"
    table["time"][:] = range(40)
    log = saved(tmp_path, csv_lines(table))
    assert run("mapping", log, "--out", draft) == 0
    section, entries = re.search(
        rf"#   {answer}\n#   (.*\n)((?:#   \w+ = .*\n)+)", draft.read_text()
    ).groups()
    entries = entries.replace("#   ", "").replace("RATE", "200")
    draft.write_text(draft.read_text().replace(f"\n{section}", f"\n{section}{entries}"))
    assert_array_equal(read_log(log, mapping=draft)["time"], table["time"] / rate_hz)
