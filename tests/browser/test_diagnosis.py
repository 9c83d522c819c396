from playwright.sync_api import expect

from tests.support.server import ok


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
