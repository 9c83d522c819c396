import math

import pytest

from flexgait.control.gains import KEYS, gain_records
from flexgait.errors import SettingError
from flexgait.tuning import SCHEMA, complete_tuning


def test_every_key_reaches_the_kernels_under_its_own_name():
    assert sorted(KEYS) == sorted(SCHEMA)
    gains = gain_records(complete_tuning({"swing.henke_ankle.k_link": 7, "stabilizer.dcm_gain_y": 4.25}))
    assert (gains.swing[1].k_link, gains.stabilizer[0].dcm_gain_y) == (7, 4.25)


def test_every_default_is_within_bounds_and_explained():
    assert all(
        each.low <= each.default <= each.high and each.effect.endswith(".") for each in SCHEMA.values()
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"observer.alfa": 1}, "nearest are: observer.alpha"),
        ({"observer.alpha": math.nan}, "finite number"),
        ({"observer.alpha": "1,5"}, "finite number"),
        ({"observer.alpha": True}, "finite number"),
        ({"observer.alpha": 10**400}, "within 0.1 to 20 1/s"),
    ],
)
def test_a_wrong_value_is_refused_with_its_cause(values, message):
    with pytest.raises(SettingError, match=message):
        complete_tuning(values)
