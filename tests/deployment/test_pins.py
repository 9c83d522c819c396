"""The versions that the image and CI install."""

import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PINS = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def declared():
    file = tomllib.loads((ROOT / "pyproject.toml").read_text())
    groups = [
        file["build-system"]["requires"],
        file["project"]["dependencies"],
        *file["project"]["optional-dependencies"].values(),
        *file["dependency-groups"].values(),
    ]
    return [Requirement(line) for group in groups for line in group if not line.startswith("flexgait[")]


@pytest.mark.parametrize("platform", ["linux", "darwin"])
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
def test_every_dependency_has_a_pin_that_satisfies_it(python, platform):
    def applying(requirements):
        where = {"python_version": python, "python_full_version": f"{python}.0", "sys_platform": platform}
        kept = [each for each in requirements if not each.marker or each.marker.evaluate(where)]
        return [(canonicalize_name(each.name), each.specifier) for each in kept]

    pinned = {name: str(exactly).removeprefix("==") for name, exactly in applying(map(Requirement, PINS))}
    unmet = [
        name for name, range_ in applying(declared()) if name not in pinned or pinned[name] not in range_
    ]
    assert unmet == [], "Run: make pins"


def test_each_pin_is_an_exact_version_and_names_no_registry():
    assert [line for line in PINS if not re.fullmatch(r"[\w-]+==[\w.]+( ; [^/]+)?", line)] == []


def test_the_image_is_built_from_the_pins():
    before_install = DOCKERFILE.partition("pip install")[0]
    assert re.search(r"^COPY .*constraints.txt .*/source/$", before_install, re.MULTILINE)
    assert "PIP_CONSTRAINT=/source/constraints.txt" in before_install
    assert "!constraints.txt" in (ROOT / ".dockerignore").read_text().split()


def test_each_base_image_has_an_exact_version_and_names_no_registry():
    images = re.findall(r"(?:FROM|image:) (\S+)", DOCKERFILE + (ROOT / "docker-compose.yml").read_text())
    exact = r"python:\d+\.\d+\.\d+-slim-\w+|postgres:\d+\.\d+|caddy:\d+\.\d+\.\d+"
    assert len(set(images)) == 3, "Both stages of the Dockerfile must have the same Python."
    assert [image for image in images if not re.fullmatch(exact, image)] == []
