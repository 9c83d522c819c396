"""What is written for one controller: its kernels' object code, its first state, and its names and sizes."""

import hashlib
from collections.abc import Iterable, Mapping
from enum import IntEnum
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple

import numpy as np

from flexgait.compiled.block import Block, in_one_block, offset_in
from flexgait.compiled.native import Given, c_caller, object_code
from flexgait.control.asking import Verb, ask
from flexgait.control.calibrating import Calibrator, calibrate_when_due
from flexgait.control.controller import Controller
from flexgait.control.desk import Desk
from flexgait.control.gains import KEYS
from flexgait.control.panel import NO_VALUES
from flexgait.control.refusals import SENTENCES, Refusal
from flexgait.control.reporting import report
from flexgait.control.rows import RowLayout, control_and_log
from flexgait.control.state import ControlState
from flexgait.embedded.interface import RING_ROWS, Description
from flexgait.health.conditions import Condition
from flexgait.health.modes import Mode
from flexgait.routine import MOST_MOTIONS, MotionKind
from flexgait.table import Floats

_FIXED = files(__package__) / "c"
_PLAIN = frozenset(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789 _.,:-+=<>/'()[]{}")
_EXAMPLES = {Given("verb"): 0, Given("number"): 0, Given("values", "count"): NO_VALUES}


class _Whole(NamedTuple):
    """All that a `Controller` keeps."""

    state: ControlState
    calibrator: Calibrator
    desk: Desk
    layout: RowLayout
    row: Floats
    first_pose: Floats


def c_string(text: str) -> str:
    return '"' + "".join(chr(byte) if byte in _PLAIN else f"\\{byte:03o}" for byte in text.encode()) + '"'


def library_sources(controller: Controller, description: Description) -> dict[str, bytes]:
    """By name, the headers, the C files and the object files of the library."""
    parts = controller._state, controller._calibrator, controller._desk, controller._layout
    whole, block = in_one_block(_Whole(*parts, controller.row, controller.first_pose))
    kernels: dict[str, tuple[Any, ...]] = {
        "calibrate": (calibrate_when_due, whole.calibrator),
        "tick": (control_and_log, whole.state, whole.layout, whole.row),
        "ask": (ask, whole.desk, *_EXAMPLES),
        "report": (report, whole.desk),
    }
    objects, callers = {}, []
    for name, (kernel, *arguments) in kernels.items():
        examples = [_EXAMPLES[each] if isinstance(each, Given) else each for each in arguments]
        objects[f"kernel_{name}.o"] = object_code(kernel, f"flexgait_kernel_{name}", *examples)
        callers.append(c_caller(f"flexgait_call_{name}", f"flexgait_kernel_{name}", block, *arguments))
    names: dict[str, Iterable[str]] = {
        "sample_columns": controller.sample_columns,
        "row_columns": description.columns,
        "joints": controller.robot.joints,
        "sensors": description.sensors,
        "imus": description.imus,
        "tuning_keys": KEYS,
    }
    robot = "\n".join(['#include "inside.h"', *callers, *_texts(names, description), *_checks(whole)])
    stamp = hashlib.sha256(b"".join([*objects.values(), robot.encode(), block.tobytes()])).digest()[:8]
    words = np.frombuffer(stamp + block.tobytes(), np.uint64)
    written = {
        "flexgait.h": _header(names, words.nbytes),
        "layout.h": _layout(whole, block, description),
        "robot.c": f"{robot}\nconst uint64_t flexgait_first_state[] = {{{', '.join(map(hex, words))}}};\n",
    }
    fixed = {name: (_FIXED / name).read_bytes() for name in ("inside.h", "flexgait.c", "bridge.c")}
    return fixed | objects | {name: text.encode() for name, text in written.items()}


def _defines(values: Mapping[str, int]) -> str:
    return "\n".join(f"#define {name} {value}" for name, value in values.items())


def _enum(name: str, prefix: str, members: Iterable[IntEnum]) -> str:
    lines = [f"    FLEXGAIT_{prefix}_{each.name} = {each.value}," for each in members]
    return "\n".join([f"enum flexgait_{name} {{", *lines, "};"])


def _header(names: Mapping[str, Iterable[str]], state_size: int) -> str:
    sizes = {f"FLEXGAIT_{name.upper()}": len(list(each)) for name, each in names.items()}
    sizes |= {"FLEXGAIT_MOST_MOTIONS": MOST_MOTIONS, "FLEXGAIT_STATE_SIZE": state_size}
    refusals = [
        f"    FLEXGAIT_{f'REFUSED_{each.name}' if each else 'OK'} = {each.value}, /* {SENTENCES[each]} */"
        for each in Refusal
    ]
    enums = [
        _enum("mode", "MODE", Mode),
        _enum("motion_kind", "MOTION", MotionKind),
        _enum("condition", "CONDITION", Condition),
        "\n".join(["enum flexgait_refusal {", *refusals, "};"]),
    ]
    template = Template((_FIXED / "flexgait.h.in").read_text("utf-8"))
    return template.substitute(sizes=_defines(sizes), enums="\n\n".join(enums))


def _layout(whole: _Whole, block: Block, description: Description) -> str:
    """Where the entry points find things in the block."""
    torques = np.asarray(whole.state.joints)["torque"]
    places = {
        "SAMPLE": whole.state.estimator.sensors.values,
        "TORQUES": torques,
        "MODE": np.asarray(whole.state.sequence)["mode"],
        "ROW": whole.row,
        "FIRST_POSE": whole.first_pose,
        "STATUS": whole.desk.status,
        "MOTIONS": whole.desk.motions,
        "TUNING": whole.desk.tuning,
        "CONDITIONS": whole.desk.conditions,
        "ALIGNED": whole.calibrator.aligned,
    }
    values = {f"AT_{name}": offset_in(block, np.asarray(view)) for name, view in places.items()}
    values |= {f"VERB_{verb.name}": verb.value for verb in Verb}
    values |= {"TORQUE_STRIDE": torques.strides[0], "REFUSALS": len(Refusal), "RING_ROWS": RING_ROWS}
    return _defines(values | {"MODE_COLUMN": description.columns.index("mode")}) + "\n"


def _texts(names: Mapping[str, Iterable[str]], description: Description) -> Iterable[str]:
    for name, each in {**names, "sentences": [SENTENCES[refusal] for refusal in Refusal]}.items():
        yield f"const char *const flexgait_{name}[] = {{{', '.join(map(c_string, each))}}};"
    yield f"const char *const flexgait_description = {c_string(description.model_dump_json())};"
    height = description.seat_height
    yield f"const double flexgait_seat_height = {float(height).hex() if height else '0.0 / 0.0'};"


def _checks(whole: _Whole) -> Iterable[str]:
    """The header's structures are copies of these records, so the compiler holds them against each other."""
    for name, array in (("flexgait_status", whole.desk.status), ("flexgait_imu", whole.calibrator.aligned)):
        dtype = np.asarray(array).dtype
        yield f'_Static_assert(sizeof({name}) == {dtype.itemsize}, "{name}");'
        for field, (_, offset, *_) in (dtype.fields or {}).items():
            yield f'_Static_assert(offsetof({name}, {field}) == {offset}, "{field}");'
