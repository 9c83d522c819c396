"""The sentence that says which way a course is going."""

import random
from collections import Counter
from datetime import timedelta

import pytest

from flexgait_server.visits.digest import Stretch
from flexgait_server.visits.direction import direction_of
from flexgait_server.visits.settings import Settings
from flexgait_server.visits.work import LegWork, Work
from tests.support.courses import MONDAY, add_walk, words_of
from tests.support.server import ok


def visit(left, right=None, swings=20, mode="active", gait="flat feet", given=None):
    efforts = (left, left if right is None else right)
    legs = [LegWork(steps=swings, effort_nm=each, assistance_nm=given) for each in efforts]
    return [Stretch(0, Settings(mode, gait), Work(steps=2 * swings, left=legs[0], right=legs[1]))]


def course(*efforts, **settings):
    return [visit(effort, **settings) for effort in efforts]


@pytest.mark.parametrize(
    ("visits", "way", "says"),
    [
        (course(10, 14, 13, 18, 20, 25), "improving", "rose by 14"),
        (course(60, 35, 12, 2), "declining", "fell by 58"),
        (course(20, 21, 19, 20, 21, 20), "steady", "held steady"),
        (course(20, 20.2, 20.4, 20.6, 20.8, 21), "steady", "held steady"),
        (course(10, 30, 12, 28, 9, 25), "unknown", "up and down"),
        (course(40, 42, 3), "unknown", "But at the last visit the effort fell from 41 to 3"),
        (course(47, 28, 30, 1), "unknown", "But at the last visit the effort fell from 30 to 1"),
        ([visit(20, given=10 * n) for n in range(4)], "steady", "the assistance went from 0 to 30"),
        (course(10, 20, 30), "unknown", "at least 4 visits"),
        (course(10, 20, 30, 40, 50, mode="passive"), "unknown", "active walks"),
        (course(10, 20, 30, 40, 50) + course(0, 0, mode="passive"), "unknown", "the last 2 visits"),
        ([visit(10 + 3 * n, 30 - 3 * n) for n in range(6)], "mixed", "fell by 15"),
        (course(*range(10, 40, 3), 33, 29, 25, 21), "declining", "the last 5"),
        (course(*range(10, 40, 3), 12), "mixed", "at the last visit"),
        ([visit(10 + 3 * n, swings=60 - 8 * n) for n in range(6)], "unknown", "much shorter"),
        (course(10, 10, 10, 10) + course(30, 30, 30, 30, gait="rolling feet"), "steady", "held steady"),
        (course(20, 18, 16, 14) + course(40, 38, 36, 34, gait="rolling feet"), "declining", "fell"),
    ],
)
def test_the_sentence(visits, way, says):
    direction = direction_of(visits)
    assert (direction.way, says in direction.sentence) == (way, True), direction.sentence


def test_good_and_bad_days_seldom_read_as_a_direction_and_a_real_change_nearly_always_does():
    chance = random.Random(0)

    def ways(per_visit):
        courses = (course(*(chance.gauss(20 + per_visit * n, 3) for n in range(12))) for _ in range(200))
        return Counter(direction_of(each).way for each in courses)

    flat, rising = ways(0), ways(1.5)
    assert max(flat["improving"], flat["declining"]) <= 10
    assert rising["improving"] >= 180 and rising["declining"] <= 2


def test_a_faster_gait_alone_is_no_gain_and_a_fall_in_effort_is_plain(shared_server):
    server, patient_id = shared_server, shared_server.add_patient()

    def progress_after(days, effort, length, gait):
        for day in days:
            add_walk(server, patient_id, MONDAY + timedelta(day), effort(day), length, options={"gait": gait})
        return ok(server.client().get(f"/api/patients/{patient_id}/progress"))

    progress_after(range(3), lambda _: 24, 0.15, "flat-foot")
    progress = progress_after(range(3, 6), lambda _: 24, 0.38, "foot-rolling")
    first, *_, last = visits = progress["visits"]
    assert last["speed_m_s"] > 2 * first["speed_m_s"] and progress["direction"]["way"] == "steady"
    marked = {each["number"]: [change["title"] for change in each["changes"]] for each in visits}
    assert {number: titles for number, titles in marked.items() if titles} == {4: ["Gait", "Step length"]}
    report = words_of(server, f"/api/patients/{patient_id}/report")
    assert "held steady" in report and "where they differ, the figures do not compare" in report
    assert "5 Jan 2026 8 Jan 2026 10 Jan 2026 Mode and gait" in report, "the first like the last is given"
    assert "Distance (m)" not in report, "a longer step would draw a rising line"

    progress = progress_after(range(6, 10), lambda day: 50 - 5 * day, 0.38, "foot-rolling")
    assert progress["direction"]["sentence"].startswith("Declining")


def test_an_effort_that_collapses_within_one_visit_is_not_averaged_away(shared_server):
    server, patient_id = shared_server, shared_server.add_patient()
    for number, effort in enumerate((50, 30, 12, 2)):
        add_walk(server, patient_id, MONDAY + timedelta(minutes=10 * number), effort)
    direction = ok(server.client().get(f"/api/patients/{patient_id}/progress"))["direction"]
    assert (direction["way"], direction["has_dropped"]) == ("unknown", True)
    assert "within the last visit the effort fell from 50 to 2" in direction["sentence"]
    report = words_of(server, f"/api/patients/{patient_id}/report")
    assert "The first session and the last" in report and "mean 100 / 100 % 4 / 4 %" in report
