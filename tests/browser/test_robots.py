import re

from playwright.sync_api import expect

from flexgait.device import DeviceLink
from flexgait.model import exoskeleton


def file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def test_a_robot_is_added_given_a_token_and_awaited(open_page, server, check_accessibility):
    robot, patient_id = exoskeleton(), server.add_patient()
    page = open_page("engineer", "/robots", allow=["422"])
    page.get_by_role("button", name="Add a robot…").click()
    page.get_by_label("Name").fill("Ward <b>2</b>")
    page.get_by_label("URDF").set_input_files(file("robot.urdf", robot.urdf_text))
    # With its rotors known, the session would begin with a whole rehearsal.
    profile = re.sub(r"armature = [\d.]+", "armature = 0", robot.profile_text)
    wrong = profile.replace('link = "pelvis"', 'link = "pelvic"')
    page.get_by_label("Robot profile").set_input_files(file("robot.toml", wrong))
    page.get_by_role("button", name="Add robot").click()
    expect(page.locator("dialog")).to_contain_text("[[imu]] 'pelvis' names")
    page.get_by_label("Robot profile").set_input_files(file("robot.toml", profile))
    page.get_by_role("button", name="Add robot").click()
    expect(page.locator("h1")).to_have_text("Ward <b>2</b>")
    front = page.get_by_role("img", name="From the front")
    expect(front.locator(".imu")).to_have_count(len(robot.imus))
    expect(front.locator(".flexibility")).to_have_count(len(robot.flexibilities))
    page.get_by_role("button", name="Issue a token").click()
    token = page.locator("dialog input").input_value()
    page.get_by_role("button", name="Done").click()
    expect(page.locator("#settings")).to_contain_text("Token issued")
    check_accessibility(page)

    page.get_by_role("link", name="Start a session on this robot").click()
    page.locator("select[name=patient_id]:visible").select_option(str(patient_id))
    page.get_by_role("button", name="Wait for the robot").click()
    expect(page.locator("#progress")).to_contain_text("Waiting for the robot")
    with DeviceLink(server.url, token) as link:
        assert link.wait().measurements["mass_kg"] == 70
        expect(page.locator("#progress")).to_contain_text("The robot has connected")


def test_an_imu_table_is_asked_about_previewed_and_processed(open_page, server, check_accessibility):
    page = open_page("physiotherapist", "/sessions/new?source=log")
    page.locator("#log").set_input_files(file("imu.csv", "gx,gy,gz,ax,ay,az\n" + "2,0,0,0,0,9.81\n" * 200))
    page.locator("select:visible").select_option("none")
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_role("button", name="deg/s", exact=True)).to_be_visible()
    page.get_by_role("button", name="deg/s", exact=True).click()
    expect(page.get_by_role("row", name="gx")).to_contain_text("0.03491")
    page.get_by_label("Samples a second").fill("100")
    page.get_by_role("button", name="Use this rate").click()
    expect(page.get_by_text("tilt only")).to_be_visible()
    check_accessibility(page)
    page.get_by_role("button", name="Process the log").click()
    expect(page.locator("#feed")).to_have_text("REPLAY")
    assert server.session(page.url.split("/")[-2])["end_s"] == 1.99
