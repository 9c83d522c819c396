import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE_FOLDERS = ["alembic", "benchmarks", "core", "deploy", "examples", "server", "tests", "tools", "web"]
SOURCE_KINDS = {".py", ".js", ".html", ".css", ".toml", ".yml", ""}


def prose(page):
    """Without its blocks of code, where `#` starts no heading and `](` no link."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link and picture that stays inside the project."""
    found = re.findall(r"\]\((?!https?:|mailto:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def dead(targets):
    return [
        f"{file}#{anchor}"
        for file, anchor in targets
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    assert dead(links(page)) == []


def test_every_page_and_picture_can_be_reached_from_the_readme():
    reached, waiting = set(), {ROOT / "README.md"}
    while waiting:
        reached |= waiting
        waiting = {file for page in waiting if page in PAGES for file, _ in links(page)} - reached
    assert {*PAGES, *(ROOT / "docs" / "images").iterdir()} - reached == set()


def test_every_page_that_the_source_names_exists():
    files = [*ROOT.iterdir(), *(file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*"))]
    texts = [
        file.read_text(errors="ignore") for file in files if file.is_file() and file.suffix in SOURCE_KINDS
    ]
    named = set(re.findall(r"(?<![\w/])(docs/[\w/-]+\.\w+)(?:#([\w-]+))?", "\n".join(texts)))
    assert named
    assert dead((ROOT / path, anchor) for path, anchor in named) == []
