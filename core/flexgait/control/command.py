"""All that may be asked of a running tick. It is written between ticks, by `flexgait.control.asking`."""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.records import Records, fill, records
from flexgait.control.gains import KEYS
from flexgait.table import Floats

NO_VERSION = -1
ORDERS = 256  # in the ring


class Requests:
    """The tick clears each of the first four as it takes it up. The others hold until they are changed."""

    calibrated: bool
    stop: bool
    resume: bool
    version: int  # of a tuning that waits, or NO_VERSION
    compensate: bool
    active: bool  # the kind of training of the coming forward motions
    paused: bool
    ends: bool  # it rests for good once no order is left
    ordered: int  # so many orders have been given in all
    dropped: int  # and so many of the first are called off
    pace: float  # stands in for the patient's wish, unless NaN
    as_needed: bool  # the assistance is the most that a leg gets


class Order:
    """A motion of the routine, with the fields of `flexgait.routine.Motion`."""

    kind: int
    amount: float
    seconds: float
    steps: int  # of a walk whose amount is infinite


class Command(NamedTuple):
    requests: Records[Requests]
    orders: Records[Order]
    tuning: Floats  # in the order of KEYS
    assistance: Floats  # N.m by foot, as is the next
    resistance: Floats


def blank_command() -> Command:
    requests = records(Requests)
    fill(requests[0], version=NO_VERSION, pace=math.nan)
    return Command(requests, records(Order, ORDERS), np.zeros(len(KEYS)), np.zeros(2), np.zeros(2))
