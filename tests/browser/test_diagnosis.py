import re

from playwright.sync_api import expect

from flexgait.logs import TableWriter, read_log
from tests.support.logs import csv_lines, imu_table
from tests.support.sensor_faults import plus, spoilt_files, times
from tests.support.server import ok


def upload_text(server, lines):
    reply = server.client().post("/api/sessions/upload", files={"log": ("log.csv", "\n".join(lines) + "\n")})
    return server.ended(ok(reply)["id"])


def test_the_faults_of_a_real_log_are_told_with_their_remedy(server, open_page, check_accessibility, data):
    files = [data / "icub" / name for name in ("com-sinusoid.parquet", "robot.toml", "robot.urdf")]
    session_id = ok(server.upload(*files))["id"]
    server.ended(session_id)
    page = open_page("engineer", f"/sessions/{session_id}/signals")
    page.get_by_role("link", name="See all 3 findings").click()
    expect(page.get_by_role("row").filter(has_text="jitter")).to_contain_text(
        "Stamp samples when they are measured"
    )
    check_accessibility(page)

    page.get_by_role("link", name="Review").click()
    expect(page.locator("#events")).to_contain_text("gyro.pelvis repeats its last sample")
    expect(page.locator("#summary")).to_contain_text("By physiotherapist")

    page = open_page("physiotherapist", "/sessions")
    row = page.get_by_role("row").filter(has_text=f"Session {session_id}")
    expect(row).to_contain_text(re.compile("By physiotherapist.*Robot: icub"))


def test_what_could_not_be_checked_is_said_to_be_so_with_the_reason(server, open_page, check_accessibility):
    page = open_page(
        "engineer", f"/sessions/{upload_text(server, csv_lines(imu_table(400)))['id']}/diagnosis"
    )
    expect(page.get_by_role("row").filter(has_text="Gyro bias")).to_contain_text(
        re.compile("Not checked.*no robot was given")
    )
    expect(page.get_by_role("row").filter(has_text="An uneven clock")).to_contain_text("Checked")
    expect(page.locator("main")).not_to_contain_text("No sensor fault was found")
    check_accessibility(page)

    lines = csv_lines(imu_table(3000))
    failed = upload_text(server, [*lines[:2900], "unreadable,1,1,1,1,1,1", *lines[2901:]])
    page.goto(f"/sessions/{failed['id']}/diagnosis")
    expect(page.locator("#findings")).to_contain_text(re.compile("Not checked.*line 2901"))


def test_every_page_counts_from_the_first_sample(server, open_page, data, tmp_path):
    folder = data / "faulty-sensors"
    log = read_log(folder / "0-clean.parquet")
    log["gyro.left_tibia.y"][1200:1600] = 0.123
    log["time"][:] += 5000
    with TableWriter(tmp_path / "late.parquet") as writer:
        writer.write(log)
    session_id = ok(server.upload(tmp_path / "late.parquet", folder / "robot.toml", folder / "robot.urdf"))[
        "id"
    ]
    server.ended(session_id)
    page = open_page("engineer", f"/sessions/{session_id}/diagnosis")
    for tab, text in (("Diagnosis", "6.0 s"), ("Review", "6.00 s"), ("Signals", "12.0 / 12.0 s")):
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.locator("main")).to_contain_text(text)
        expect(page.locator("main")).not_to_contain_text(re.compile(r"50[01]\d\.\d+\s*s"))


def test_one_click_corrects_a_log(server, open_page, check_accessibility, tmp_path):
    files = spoilt_files(tmp_path, times(0.5, "gyro.left_tibia"), plus(80, "force.left_back_in"))
    first = server.ended(ok(server.upload(*files))["id"])["id"]
    page = open_page("engineer", f"/sessions/{first}/diagnosis")
    expect(page.get_by_role("region", name="Mended faults")).to_contain_text("reads 80 N in the air")
    expect(page.locator("#findings")).to_contain_text(re.compile("is faulty, so .* are withheld"))
    expect(page.get_by_role("region", name="Checks").get_by_role("row").nth(1)).to_contain_text("Fault found")
    check_accessibility(page)
    page.get_by_role("button", name="Correct and analyse again").click()
    expect(page.locator("#findings")).to_contain_text(f"the log of session {first}, analysed again")
    expect(page.locator("#findings")).to_contain_text("No fault remains")
