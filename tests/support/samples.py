"""Samples whose right value follows from their time."""

import numpy as np

from flexgait.table import Table


def ramp(seconds, rate_hz=1000):
    """`cop.x` equals the time, `cop.y` is its negative, and `stance` changes every second."""
    time = np.arange(round(seconds * rate_hz) + 1) / rate_hz
    columns = {
        "time": time,
        "cop.x": time,
        "cop.y": -time,
        "gyro.pelvis.x": 2 * time,
        "stance": time // 1 % 2,
    }
    table = Table.from_columns(columns)
    return Table(table.names, table.values, {"stance": ("left", "right")})
