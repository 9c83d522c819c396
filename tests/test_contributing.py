"""What contributors are told to open and to edit is really there."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
WALK_THROUGH = (ROOT / "docs" / "contributor" / "README.md").read_text()


def test_every_path_that_is_named_exists():
    paths = re.findall(r"`([\w.]+/[\w./]*)`", WALK_THROUGH + (ROOT / "CONTRIBUTING.md").read_text())
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_walk_throughs_change_still_applies():
    path, diff = re.search(r"Edit `(.*?)`:\s*```diff\n(.*?)```", WALK_THROUGH, re.DOTALL).groups()
    before = "".join(line[1:] for line in diff.splitlines(keepends=True) if not line.startswith("+"))
    assert before in (ROOT / path).read_text()
