import os
import re
import sys
from pathlib import Path

from tests.support.c_library import c_compiler, run  # noqa: F401

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "engineer" / "c-library.md").read_text()


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL))


def test_the_manual_leads_from_a_urdf_to_a_c_loop_that_walks(tmp_path):
    def shell(script):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        return run("sh", "-ec", script, cwd=tmp_path, env=os.environ | {"PATH": path})

    (tmp_path / "examples").symlink_to(ROOT / "examples")
    said = shell(blocks("sh"))
    assert re.search(r'"(\d+ steps, with no fall)"', PAGE)[1] in said
    forward, left, up = map(
        float, re.search(r"moved (\S+) m forward, (\S+) m left and (\S+) m up", said).groups()
    )
    assert forward > 0.5 > 10 * max(abs(left), abs(up))

    (tmp_path / "biped-c" / "example" / "loop.c").write_text(blocks("c") + "int main(void) { walk(); }\n")
    assert shell("make -sC biped-c/example && biped-c/example/loop") in said, (
        "the page's own loop does the same"
    )
