"""The Docker image, as far as it can be checked without a Docker engine."""

import re
import sys
import sysconfig
from fnmatch import fnmatch
from pathlib import Path

import pytest
from elftools.elf.elffile import ELFFile

DOCKERFILE = (Path(__file__).parents[2] / "Dockerfile").read_text()

# What a minimal Debian has: the C library's parts, and those that apt itself needs.
BASE = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|util|pthread|resolv|gcc_s|stdc\+\+|z))\.so\.\d+")
PACKAGES = {"libgomp1": "libgomp.so.1"}
SOLVERS = ("madnlp", "ccopt", "knitro", "mosek", "xpress", "snopt", "conopt", "worhp", "ma27")
# Plug-ins that Flexgait never loads: numba's thread pools, other solvers, and Boost's text conversions.
UNUSED = (
    "numba/np/ufunc/*pool.*",
    "casadi/libmatlab_ipc.*",
    *(f"casadi/libcasadi_*_{solver}.*" for solver in SOLVERS),
    "cmeel.prefix/lib/libboost_locale.*",
    "cmeel.prefix/lib/libboost_charconv.*",
)


def needed_by(path):
    with path.open("rb") as file:
        if file.read(4) != b"\x7fELF":
            return []
        segments = ELFFile(file).iter_segments("PT_DYNAMIC")
        return [tag.needed for segment in segments for tag in segment.iter_tags("DT_NEEDED")]


@pytest.mark.skipif(sys.platform != "linux", reason="It reads the wheels for Linux.")
def test_the_image_has_every_library_that_the_wheels_need():
    site = Path(sysconfig.get_path("platlib"))
    files = {str(path.relative_to(site)): path for path in site.rglob("*.so*") if path.is_file()}
    used = [name for name in files if not any(fnmatch(name, pattern) for pattern in UNUSED)]
    needs = {library: name for name in used for library in needed_by(files[name])}
    last_stage = DOCKERFILE.rpartition("FROM ")[2]
    installed = " ".join(re.findall(r"apt-get install ([^&\n]*)", last_stage)).split()
    present = {Path(name).name for name in used} | {PACKAGES.get(package) for package in installed}
    assert "libstdc++.so.6" in needs
    assert {lib: name for lib, name in needs.items() if lib not in present and not BASE.fullmatch(lib)} == {}
