import re

import pytest

from flexgait.tuning import SCHEMA
from tests.compatibility.surface import recorded
from tools.references import FOLDER, PAGES, page


def written(name):
    return (FOLDER / f"{name}.md").read_text("utf-8")


def promised(pattern):
    """From the record of the public surface, which is made by running the code and not by these tools."""
    found = {match.groups() for line in recorded() if (match := re.fullmatch(pattern, line))}
    assert found
    return found


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_current(name):
    assert written(name) == page(name), f"docs/reference/{name}.md is out of date. Run: make docs"


def test_every_public_name_is_listed_with_a_summary():
    sections = dict(section.split("\n", 1) for section in written("library").split("\n## ")[1:])
    listed = {
        f"{module}.{name}"
        for module, text in sections.items()
        for name in re.findall(r"^- `(\w+)[^`]*`: \S", text, re.MULTILINE)
    }
    public = {name for (name,) in promised(r"(flexgait\.[\w.]+)(?: requires .*)?")}
    assert {name for name in public if not {name, name.rpartition(".")[0]} & listed} == set()


def test_every_command_and_option_is_listed():
    sections = dict(section.split("`\n", 1) for section in re.split(r"\n#+ `", written("commands"))[1:])
    for command, option in promised(r"(flexgait [a-z ]+) takes (--\S+)"):
        assert option in sections[command]


def test_every_route_is_listed_with_the_roles_that_it_lets_in():
    who = dict(re.findall(r"^\| `(\w+ /\S+)` \| ([^|]+) \|", written("routes"), re.MULTILINE))
    assert set(who) == {route for (route,) in promised(r"([A-Z]+ /\S+) requires .*")}
    assert {route for route in who if who[route] == "anyone"} == {"GET /api/health", "POST /api/auth/sign-in"}
    assert who["GET /api/audit"] == "admin"
    assert who["POST /api/sessions/{session_id}/reanalyses"] == "admin, engineer"
    assert who["POST /api/proposals/{proposal_id}/approve"] == "physiotherapist"


def test_every_tuning_key_is_listed_with_its_effect():
    keys = written("tuning-keys")
    for key, tunable in SCHEMA.items():
        assert tunable.effect in keys
        assert f"`{key}`" in keys or f"`{key.rpartition('.')[0]}`" in keys
