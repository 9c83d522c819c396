import json
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from flexgait.device import LinkError, protocol

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
MESSAGES = [
    protocol.Hello(version=1, run="a-run-of-mine"),
    protocol.Columns(names=("time", "q.knee")),
    protocol.Status(version=2, good_version=1, values={"observer.alpha": 0.1}),
    protocol.Refused(version=2, detail="No."),
    protocol.End(count=5),
]
LETTERS = 'az_.-09 "\\\n\x00é\u2028'
anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(LETTERS, max_size=12),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(LETTERS, max_size=5), inner, max_size=3)
    ),
    max_leaves=5,
)


def test_a_frame_is_laid_out_as_documented():
    written = struct.pack("<QII4d", 7, 2, 2, 0.0, 1.5, 0.001, -2.0)
    assert protocol.encode_frame(7, np.array([[0.0, 1.5], [0.001, -2.0]])) == written


@seeded
@given(st.integers(0, 2**64 - 1), arrays(np.float64, array_shapes(min_dims=2, max_dims=2)), st.data())
def test_a_frame_comes_back_bit_for_bit_and_a_cut_one_is_refused(first, rows, data):
    frame = protocol.encode_frame(first, rows)
    number, decoded = protocol.decode_frame(frame)
    assert (number, decoded.shape, decoded.tobytes()) == (first, rows.shape, rows.tobytes())
    with pytest.raises(LinkError, match="frame"):
        protocol.decode_frame(frame[: data.draw(st.integers(0, len(frame) - 1))])


@seeded
@given(st.binary(max_size=64), st.sampled_from([0, 1, 2, 2**32 - 1]), st.sampled_from([0, 1, 3, 2**32 - 1]))
def test_any_bytes_give_a_result_or_a_clear_error(noise, rows, columns):
    for read in (protocol.decode_frame, protocol.from_robot, protocol.from_server):
        for content in (noise, struct.pack("<QII", 0, rows, columns) + noise):
            try:
                read(content)
            except LinkError as error:
                assert str(error).startswith(("A frame", "A message"))


@seeded
@given(st.sampled_from(MESSAGES), anything, st.data())
def test_any_value_in_any_field_gives_a_message_that_reads_back_or_a_clear_error(message, value, data):
    name = data.draw(st.sampled_from(sorted(type(message).model_fields)))
    try:
        read = protocol.from_robot(json.dumps(message.model_dump() | {name: value}))
    except LinkError as error:
        assert name in str(error)
    else:
        assert name == "type" if read is None else protocol.from_robot(read.model_dump_json()) == read


def test_what_a_later_release_adds_is_ignored():
    assert protocol.from_server('{"type": "weather"}') is None
    assert protocol.from_server('{"type": "stored", "count": 3, "spare": 1}') == protocol.Stored(count=3)
