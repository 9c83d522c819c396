"""Mending a session from its Record page, half-written notes, and the graded scores."""

from playwright.sync_api import expect

from flexgait.model import exoskeleton
from tests.support.server import ok
from tests.support.strides import scripted_walk


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).tap()


def test_a_session_is_left_out_moved_and_brought_back(open_page, server, check_accessibility):
    wrong, right = server.add_patient("Fictional Wrong"), server.add_patient("Fictional Right")
    session_id = server.stored_session(scripted_walk([0.15]), wrong, exoskeleton())
    observed = {
        "base_version": 0,
        "comment": "Short",
        "adverse_events": [{"severity": "mild", "text": "Dizzy"}],
    }
    ok(server.client().patch(f"/api/sessions/{session_id}/observations", json=observed))
    page = open_page("physiotherapist", f"/sessions/{session_id}/record", size="tablet")

    def confirm(name):
        page.get_by_label("Reason").fill(f"Why: <b>{name}")
        tap(page, name)
        expect(page.locator("#mendings")).to_contain_text(f"Why: <b>{name}")

    tap(page, "Leave out…")
    expect(page.get_by_role("dialog")).to_contain_text("Adverse event, mild: Dizzy")
    page.get_by_label("all the same").check()
    confirm("Leave out")
    expect(page.locator("#left-out")).to_be_visible()
    tap(page, "Move to another patient…")
    page.get_by_role("combobox", name="Patient").select_option(str(right))
    confirm("Move session")
    expect(page.locator("#heading")).to_contain_text("Fictional Right")
    expect(page.locator("#moved")).to_contain_text("another patient's")
    check_accessibility(page)

    page.goto("/sessions")
    for words in ("Left out", "Moved", "1 adverse event", "1 note"):
        expect(page.get_by_role("row", name="Fictional Right")).to_contain_text(words)
    page.goto(f"/sessions/{session_id}/record")
    tap(page, "Undo the move…")
    confirm("Move back")
    tap(page, "Put back…")
    confirm("Put back")
    expect(page.locator("#heading")).to_contain_text("Fictional Wrong")
    expect(page.locator("#moved, #left-out").filter(visible=True)).to_have_count(0)

    page.goto(f"/patients/{right}")
    tap(page, "Add a score…")
    page.get_by_role("combobox", name="Test").select_option("MAS")
    for label, choice in (("Muscle group", "Knee flexors"), ("Side", "Left"), ("Grade", "1+")):
        page.get_by_role("combobox", name=label).select_option(choice)
    tap(page, "Add score")
    expect(page.get_by_role("row", name="Modified Ashworth, left knee flexors")).to_contain_text("Grade 1+")


def test_half_written_words_survive_escape_and_a_reload_for_their_writer_alone(open_page, server):
    session_id, other_id = (
        server.stored_session(scripted_walk([0.15]), robot=exoskeleton()) for _ in range(2)
    )
    path, record = f"/api/sessions/{session_id}", f"/sessions/{session_id}/record"
    ok(server.client().post(f"{path}/notes", json={"time_s": 1}))
    page = open_page("physiotherapist", record, size="tablet", allow=["401"])
    page.on("dialog", lambda leaving: leaving.accept())
    note, summary = page.get_by_role("textbox", name="Note"), page.get_by_label("Summary")
    dialogs = {"Add a note…": "Half a new", "Write the note at 0:01": "Half a mark's"}

    def kept():
        return page.evaluate("JSON.stringify([sessionStorage, localStorage])")

    summary.fill("Half a summary")
    for opener, words in dialogs.items():
        tap(page, opener)
        note.fill(words)
        page.keyboard.press("Escape")
    page.goto(f"/sessions/{other_id}/record")
    expect(summary).to_have_value("")
    ok(
        server.client(name="colleague").patch(
            f"{path}/observations", json={"base_version": 0, "comment": "Theirs"}
        )
    )
    page.goto(record)
    page.reload()
    expect(summary).to_have_value("Half a summary")
    expect(page.locator("#observed")).to_contain_text("Summary is now “Theirs”, which yours would replace")
    tap(page, "Discard it")
    expect(summary).to_have_value("Theirs")
    for (opener, words), save in zip(dialogs.items(), ("Add note", "Save note"), strict=True):
        tap(page, opener)
        expect(note).to_have_value(words)
        tap(page, save)
        expect(page.locator("#timeline")).to_contain_text(words)
    assert "Half" not in kept()

    summary.fill("Half again")
    page.goto(server.link("physiotherapist", record, name="colleague"))
    expect(summary).to_have_value("Theirs")
    assert "Half" not in kept()
    summary.fill("Half of the colleague's")
    assert "Half" in kept()
    page.locator("#account summary").tap()
    tap(page, "Sign out")
    page.wait_for_url("**/sign-in")
    assert "Half" not in kept()
