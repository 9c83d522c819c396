import os

import psutil
import pytest

from flexgait_server.workers import process
from flexgait_server.workers.tables import JobRow
from tests.support import tasks
from tests.support.process import alive
from tests.support.server import COMPILE_S, ok, running_server
from tests.support.waiting import wait_for


def submit(server, function, *arguments, kind="test"):
    user_id = ok(server.client().get("/api/auth/me"))["id"]
    with server.store.transaction() as db:
        return server.services.jobs.submit(db, JobRow(kind=kind, user_id=user_id), function, *arguments).id


def once(server, job_id, field):
    def look():
        job = ok(server.client().get(f"/api/jobs/{job_id}"))
        return job[field] and job

    return wait_for(look, f"the job's {field}", COMPILE_S)


def test_a_job_runs_in_another_process_of_low_priority_and_its_handler_gets_the_result(
    shared_server, monkeypatch
):
    seen = []
    monkeypatch.setattr(process, "NICENESS", 1)
    monkeypatch.setitem(
        shared_server.services.jobs._takers,
        "sum",
        lambda db, job, value: seen.append((job.state, value["sum"])),
    )
    job = once(shared_server, submit(shared_server, tasks.add, 2, 3, kind="sum"), "ended_at")
    assert (job["state"], job["result"]["sum"], seen) == ("done", 5, [("done", 5)])
    assert job["result"]["pid"] != os.getpid() and job["result"]["niceness"] == min(os.nice(0) + 1, 19)
    assert shared_server.client("engineer").get(f"/api/jobs/{job['id']}").status_code == 403


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ((tasks.refuse,), "The gain is too high."),
        ((tasks.fail, "Zyx"), "KeyError"),
        ((tasks.vanish,), "unexpectedly"),
    ],
)
def test_a_failed_job_says_why(shared_server, call, message):
    job = once(shared_server, submit(shared_server, *call), "ended_at")
    assert job["state"] == "failed" and message in job["message"] and "Zyx" not in job["message"]


def test_jobs_queue_by_kind_and_cancelling_kills_the_worker(shared_server):
    jobs = [submit(shared_server, tasks.wait) for _ in range(3)]
    workers = [
        psutil.Process(int(once(shared_server, job, "progress")["progress"]["stage"])) for job in jobs[:2]
    ]
    assert (
        once(shared_server, submit(shared_server, tasks.add, 1, 1, kind="other"), "ended_at")["state"]
        == "done"
    )
    assert once(shared_server, jobs[2], "state")["state"] == "queued"
    for job in reversed(jobs):
        ok(shared_server.client().post(f"/api/jobs/{job}/cancel"))
        assert once(shared_server, job, "ended_at")["state"] == "cancelled"
    wait_for(lambda: not alive(workers), "the workers to end")


def test_a_job_that_a_shutdown_cut_short_is_failed_at_the_next_start(tmp_path, make_server):
    with running_server(tmp_path / "data") as first:
        job_id = submit(first, tasks.wait)
        worker = psutil.Process(int(once(first, job_id, "progress")["progress"]["stage"]))
    wait_for(lambda: not alive([worker]), "the worker to end")
    job = once(make_server(tmp_path / "data"), job_id, "state")
    assert job["state"] == "failed" and "server stopped" in job["message"]
