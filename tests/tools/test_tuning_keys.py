from pathlib import Path

from flexgait.tuning import SCHEMA
from tools.tuning_keys import page

GUIDE = (Path(__file__).parents[2] / "docs" / "reference" / "tuning-keys.md").read_text()


def test_the_guide_lists_todays_keys():
    assert page() == GUIDE, "Run: python -m tools.tuning_keys docs/reference/tuning-keys.md"
    for key, tunable in SCHEMA.items():
        assert tunable.effect in GUIDE
        assert f"`{key}`" in GUIDE or f"`{key.rpartition('.')[0]}`" in GUIDE
