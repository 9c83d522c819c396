from pathlib import Path

from flexgait.tuning import SCHEMA
from flexgait_server.tuning.guide import with_todays_keys

GUIDE = (Path(__file__).parents[3] / "docs" / "tuning.md").read_text()


def test_the_guide_lists_todays_keys():
    assert with_todays_keys(GUIDE) == GUIDE, "Run: python -m flexgait_server.tuning.guide docs/tuning.md"
    for key, tunable in SCHEMA.items():
        assert tunable.effect in GUIDE
        assert f"`{key}`" in GUIDE or f"`{key.rpartition('.')[0]}`" in GUIDE
