import numpy as np
import pytest

from tests.support.samples import ramp
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def session_id(shared_server):
    return shared_server.finished_session(steps=2)


def start(server, session_id, role="engineer", **body):
    return server.client(role).post(f"/api/sessions/{session_id}/reanalyses", json=body)


def result_of(server, reply):
    def ended():
        job = ok(server.client("engineer").get(f"/api/jobs/{ok(reply)['id']}"))
        return job["ended_at"] and job

    job = wait_for(ended, "the re-analysis", COMPILE_S)
    assert job["state"] == "done", job["message"]
    return job["result"]


def test_the_usual_gains_give_the_stored_estimate_and_the_session_never_changes(shared_server, session_id):
    def stored_state():
        files = shared_server.folder(session_id).path.rglob("*")
        return shared_server.session(session_id), {f: f.read_bytes() for f in files if f.is_file()}

    before = stored_state()
    trials = [{"observer": "cascade"}, {"observer": "cascade", "gains": {"beta": 5}}, {"observer": "rigid"}]
    result = result_of(shared_server, start(shared_server, session_id, trials=trials))
    stored, same, other, rigid = result["outcomes"]

    assert [each["label"] for each in result["outcomes"]] == ["stored", "cascade", "cascade beta=5", "rigid"]
    np.testing.assert_allclose(same["scores"]["toe_rmse"], stored["scores"]["toe_rmse"], atol=1e-7)
    assert other["scores"]["tilt_rmse"]["pelvis"] != pytest.approx(same["scores"]["tilt_rmse"]["pelvis"])
    assert rigid["scores"]["toe_rmse"][1] > 5 * stored["scores"]["toe_rmse"][1]
    drawn = {name for curve in same["curves"] for name in curve} - {"time"}
    assert drawn == {signal["name"] for signal in result["signals"]}
    assert stored_state() == before


def test_a_range_is_plotted_alone(shared_server, session_id):
    reply = start(shared_server, session_id, trials=[{"observer": "smoothed"}], start_s=4, end_s=5)
    time = result_of(shared_server, reply)["outcomes"][1]["curves"][-1]["time"]
    assert (time[0], time[-1]) == pytest.approx((4, 5), abs=0.01)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"trials": [{"observer": "best"}]}, "no observer 'best'"),
        ({"trials": [{"observer": "static", "gains": {"k_a": -1}}]}, "must lie within"),
        ({"trials": [{"observer": "static", "gains": {"k_a": "1"}}]}, "k_a"),
        ({"trials": []}, "trials"),
        ({"trials": [{"observer": "rigid"}], "start_s": 900}, "That range is empty"),
    ],
)
def test_a_bad_request_is_refused_before_any_job(shared_server, session_id, body, message):
    reply = start(shared_server, session_id, **body)
    assert reply.status_code == 422
    assert message in reply.json()["detail"]


def test_it_needs_an_engineer_and_an_ended_session_with_a_robot(shared_server, session_id):
    trials = [{"observer": "rigid"}]
    assert start(shared_server, session_id, "physiotherapist", trials=trials).status_code == 403
    for fields, message in (({}, "no robot"), ({"ended_at": None, "state": "running"}, "still running")):
        reply = start(shared_server, shared_server.stored_session(ramp(1), **fields), trials=trials)
        assert reply.status_code == 409
        assert message in reply.json()["detail"]
