"""The scripts import one way. A type's import in a comment counts, and so does a late `import()`."""

import re
from graphlib import TopologicalSorter

import pytest

from flexgait_server.kit.resources import WEB

SHARED = {"lib": {"lib"}, "draw": {"draw", "lib"}, "site": {"lib"}}
IMPORT = re.compile(r"""\b(?:from |import ?\(?)["'](\.[^"']+)["']""")


@pytest.fixture(scope="module")
def imports():
    found = {
        path.relative_to(WEB): {
            (path.parent / name).resolve().relative_to(WEB)
            for name in IMPORT.findall(path.read_text("utf-8"))
        }
        for path in WEB.rglob("*.js")
    }
    of_review = {name.as_posix() for name in found[(WEB / "review/review.js").relative_to(WEB)]}
    assert {"review/view.js", "review/moment.js"} <= of_review
    return found


def test_no_modules_import_in_a_circle(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_no_features_import_in_a_circle_and_shared_folders_import_none(imports):
    folders = {}
    for name, imported in imports.items():
        folders.setdefault(name.parts[0], set()).update(other.parts[0] for other in imported)
    assert {name: folders[name] for name in SHARED} == SHARED
    others = {name: imported - {name} for name, imported in folders.items()}
    assert len(list(TopologicalSorter(others).static_order())) == len(folders)
