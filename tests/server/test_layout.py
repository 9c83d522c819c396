"""What is listed by hand is listed whole."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path

import grimp
import pytest
from fastapi import APIRouter

import flexgait_server
from flexgait_server import app

MODULES = [module.name for module in pkgutil.walk_packages(flexgait_server.__path__, "flexgait_server.")]


def modules_named(*words):
    return [name for name in MODULES if set(words) & set(name.split(".")[2:])]


def test_the_application_has_every_router():
    modules = map(import_module, modules_named("routes", "health", "reference"))
    routers = [each for module in modules for each in vars(module).values() if isinstance(each, APIRouter)]
    assert sorted(map(id, routers)) == sorted(map(id, app.ROUTERS))


def test_the_application_has_every_page_and_panel():
    modules = list(map(import_module, modules_named("pages")))
    for name in ("PAGES", "PANELS"):
        declared = [each for module in modules for each in getattr(module, name, ())]
        assert sorted(map(id, declared)) == sorted(map(id, getattr(app, name)))


def test_backups_and_exports_know_every_table():
    graph = grimp.build_graph("flexgait_server", cache_dir=None)
    assert set(modules_named("tables")) <= graph.find_modules_directly_imported_by("flexgait_server.tables")


def test_a_new_module_goes_into_a_feature():
    loose = {path.stem for path in Path(flexgait_server.__file__).parent.glob("*.py")}
    assert loose == {"__init__", "__main__", "app", "preload", "serving", "tables"}


@pytest.mark.parametrize("page", ["architecture.md", "contributor/server.md"])
def test_every_file_that_the_manual_follows_exists(page):
    server = Path(flexgait_server.__file__).parent
    named = re.findall(r"`(\w+/[\w/-]+\.(?:py|js))`", (server.parents[1] / "docs" / page).read_text())
    assert named
    assert [
        name for name in named if not (server / name).exists() and not (server.parents[1] / name).exists()
    ] == []
