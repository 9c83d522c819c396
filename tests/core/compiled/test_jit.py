import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import flexgait

CALLEE = "from flexgait.compiled.jit import inline\n@inline\ndef number():\n    return {}\n"
CALLER = "from flexgait.compiled.jit import kernel\n{}\n@kernel\ndef run():\n    return number()\n"
IMPORTS = [
    "from flexgait.callee import number",
    "from .callee import number",
    "from flexgait import callee\nnumber = callee.number",
]


def run(folder, cache):
    environment = os.environ | {"PYTHONPATH": str(folder), "FLEXGAIT_CACHE": str(cache)}
    command = [sys.executable, "-B", "-c", "from flexgait.caller import run; print(run())"]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.strip()


@pytest.mark.parametrize("imports", IMPORTS)
def test_the_cache_sees_an_edit_to_a_callee_and_is_optional(tmp_path, imports):
    package = tmp_path / "flexgait"
    shutil.copytree(Path(flexgait.__file__).parent / "compiled", package / "compiled")
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER.format(imports))
    (package / "callee.py").write_text(CALLEE.format(1))
    assert run(tmp_path, tmp_path / "cache") == "1"
    (compiled,) = (tmp_path / "cache").rglob("*.nbc")
    written_ns = compiled.stat().st_mtime_ns
    assert run(tmp_path, tmp_path / "cache") == "1"
    assert [path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nbc")] == [written_ns]
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path, tmp_path / "cache") == "2"
    assert run(tmp_path, package / "caller.py" / "not a folder") == "2"
