import os
import shutil
import subprocess
import sys
from pathlib import Path

import flexgait

CALLEE = "from flexgait.compiled.jit import inline\n@inline\ndef number():\n    return {}\n"
CALLER = "from flexgait.compiled.jit import kernel\n{}\n@kernel\ndef run():\n    return number()\n"
IMPORTS = {
    "absolute": "from flexgait.callee import number",
    "relative": "from .callee import number",
    "attribute": "from flexgait import callee\nnumber = callee.number",
}
PROGRAM = "; ".join(f"from flexgait.{caller} import run; print(run())" for caller in IMPORTS)


def run(folder, cache):
    environment = os.environ | {"PYTHONPATH": str(folder), "FLEXGAIT_CACHE": str(cache)}
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()


def test_the_cache_sees_an_edit_to_a_callee_however_it_is_imported_and_is_optional(tmp_path):
    def written_ns():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nbc")}

    package = tmp_path / "flexgait"
    shutil.copytree(Path(flexgait.__file__).parent / "compiled", package / "compiled")
    (package / "__init__.py").touch()
    for caller, imports in IMPORTS.items():
        (package / f"{caller}.py").write_text(CALLER.format(imports))
    (package / "callee.py").write_text(CALLEE.format(1))
    assert run(tmp_path, tmp_path / "cache") == ["1"] * 3
    first = written_ns()
    assert len(first) == 3
    assert run(tmp_path, tmp_path / "cache") == ["1"] * 3
    assert written_ns() == first
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path, tmp_path / "cache") == ["2"] * 3
    assert run(tmp_path, package / "callee.py" / "not a folder") == ["2"] * 3
