"""Signing in, and the pages for users, tokens and the audit log."""

import pytest
from playwright.sync_api import expect

from tests.support.server import ok

MARKUP = "<img src=x>Ana"


def sign_in(page, name, password):
    page.get_by_label("User name").fill(name)
    page.get_by_label("Password").fill(password)
    expect(page.get_by_role("button", name="Sign in")).to_be_enabled()
    page.keyboard.press("Enter")


def test_a_user_is_added_signs_in_changes_password_and_is_disabled(open_page, check_accessibility):
    admin = open_page("admin", "/users")
    admin.get_by_role("button", name="Add a user…").click()
    admin.keyboard.type(MARKUP)
    admin.keyboard.press("Tab")
    admin.keyboard.press("Tab")
    admin.keyboard.type("first password")
    check_accessibility(admin)
    admin.keyboard.press("Enter")
    expect(admin.get_by_role("row").filter(has_text=MARKUP)).to_contain_text("Physiotherapist")

    page = open_page(None, "/password", size="portrait", allow=["401"])
    sign_in(page, MARKUP, "wrong password")
    expect(page.get_by_role("alert")).to_have_text("The name or the password is wrong.")
    check_accessibility(page)
    sign_in(page, MARKUP, "first password")
    page.get_by_label("Current password").fill("first password")
    page.locator("[name=new]").fill("second password")
    page.get_by_label("New password again").fill("second pasword")
    page.get_by_role("button", name="Change password").click()
    expect(page.get_by_role("alert")).to_have_text("The two new passwords differ.")
    page.get_by_label("New password again").fill("second password")
    page.context.clear_cookies()  # The sign-in ends with the form filled.
    page.get_by_role("button", name="Change password").click()
    page.get_by_role("dialog", name="You were signed out").get_by_label("Password").fill("first password")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.get_by_role("button", name="Change password").click()
    expect(page.locator("#toasts")).to_have_text("Your password is changed.")
    page.locator("#account summary").press("Enter")
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("**/sign-in")

    page.goto("/sign-in?next=//elsewhere.invalid/")
    sign_in(page, MARKUP, "second password")
    expect(page.get_by_role("heading", name="Sessions")).to_be_visible()
    expect(page.get_by_role("link", name="Users")).to_be_hidden()

    admin.get_by_role("button", name=f"Edit {MARKUP}").click()
    admin.get_by_label("Disabled").check()
    admin.get_by_role("button", name="Save").click()
    expect(admin.get_by_role("row").filter(has_text=MARKUP)).to_contain_text("Disabled")
    page.reload()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()

    admin.get_by_role("link", name="Audit log").click()
    admin.get_by_label("Action begins with").fill("user.password")
    expect(admin.locator("tbody tr")).to_have_count(1)
    expect(admin.locator("tbody tr")).to_contain_text(MARKUP)
    expect(admin.locator(".card-footer span")).to_contain_text("1 of 1")
    check_accessibility(admin)


def test_a_token_is_shown_once_and_works_until_it_is_revoked(open_page, server):
    page = open_page("engineer", "/tokens")
    page.get_by_role("button", name="Issue a token…").click()
    page.get_by_label("What it is for").fill("Nightly export")
    page.keyboard.press("Enter")
    token = page.get_by_role("dialog", name="Copy the token now").get_by_role("textbox").input_value()
    page.get_by_role("button", name="Done").click()
    client = server.new_client(token)
    assert ok(client.get("/api/auth/me"))["role"] == "engineer"
    page.get_by_role("button", name="Revoke Nightly export").click()
    page.get_by_role("dialog").get_by_role("button", name="Revoke").click()
    expect(page.locator("#tokens")).not_to_contain_text("Nightly export")
    assert client.get("/api/auth/me").status_code == 401


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/users", 403, "You cannot open"),
        ("/nowhere", 404, "no such page"),
        ("/sessions/x/signals", 404, "no such page"),
    ],
)
def test_a_refused_page_says_why(server, path, status, words):
    reply = server.client("engineer").get(path)
    assert (reply.status_code, words in reply.text) == (status, True)
