"""Active training and foot rolling against their targets, all simulated and on sensors alone.

    python -m benchmarks.active [sweep] [stops] [effort] [two_metres] [patients] [rolling] [speed]

With no name it runs them all, in about ten minutes. `sweep` redraws docs/images/pace-profiles.svg.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.tables import DOCS, verdict
from flexgait.analysis.gait import analyze_gait
from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.compiled.jit import kernel
from flexgait.control import Controller
from flexgait.control.active.replanning import replan
from flexgait.control.active.state import SWING
from flexgait.control.layout import PERIOD_S
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.table import Floats, Table
from flexgait.training import PATIENTS

IMAGE = DOCS / "images" / "pace-profiles.svg"
PROFILES, SWEEP_SEED = 200, 2023
FACTORS, DURATIONS = np.linspace(0.3, 1.5, 7), np.linspace(0.1, 0.9, 5)  # the edges of the maps' cells
VIBRATION_LIMIT = 20.0
_STAND_S, _WALK_TICKS = 1.0, 11_000  # so 10 s from the first shift of weight
_QUIET_ROWS = 500


def active(**options: Any) -> Simulation:
    return Simulation(**{"mode": "active", "step_length": 0.3, "stand_s": _STAND_S, "rest_s": 1.0, **options})


def swing_times(log: Table) -> Floats:
    edges = np.flatnonzero(np.diff(np.isfinite(log["plan.phase"])))
    return np.asarray(np.diff(log["time"][edges])[::2], float)


def falls(balance: str, profiles: Iterable[dict[str, float]]) -> list[bool]:
    fell = []
    for seed, profile in enumerate(profiles):
        simulation = active(seed=seed, balance=balance, assistance=0, pace_profile=profile)
        simulation.advance(_WALK_TICKS)
        fell.append(simulation.fell)
    return fell


def _heat_map(title: str, left: int, factors: Floats, durations: Floats, fell: list[bool]) -> list[str]:
    cell, top = 48, 34
    bottom = top + cell * (len(DURATIONS) - 1)
    counts = np.histogram2d(factors, durations, (FACTORS, DURATIONS))[0]
    fallen = np.histogram2d(factors, durations, (FACTORS, DURATIONS), weights=np.array(fell, float))[0]
    middle = left + cell * (len(FACTORS) - 1) // 2
    parts = [f'<text x="{middle}" y="20" font-weight="bold">{title}: {sum(fell)} of {len(fell)} fell</text>']
    for (column, row), count in np.ndenumerate(counts):
        x, y, share = left + cell * column, bottom - cell * (row + 1), fallen[column, row] / max(count, 1)
        colour = f"hsl(5 75% {96 - 56 * share:.0f}%)" if share else "#f1f3f5"
        parts.append(f'<rect x="{x}" y="{y}" width="{cell - 1}" height="{cell - 1}" fill="{colour}"/>')
        ink, label = "white" if share > 0.6 else "black", f"{fallen[column, row]:.0f}/{count:.0f}"
        parts.append(f'<text x="{x + cell // 2}" y="{y + 28}" fill="{ink}">{label}</text>')
    parts += [f'<text x="{left + cell * n}" y="{bottom + 14}">{f:.1f}</text>' for n, f in enumerate(FACTORS)]
    parts += [
        f'<text x="{left - 16}" y="{bottom + 2 - cell * n}">{d:.1f}</text>' for n, d in enumerate(DURATIONS)
    ]
    return [*parts, f'<text x="{middle}" y="{bottom + 32}">wanted pace, times the nominal</text>']


def sweep() -> None:
    random = np.random.default_rng(SWEEP_SEED)
    factors, durations = (random.uniform(edges[0], edges[-1], PROFILES) for edges in (FACTORS, DURATIONS))
    starts = random.uniform(0, 1, PROFILES)
    profiles = [
        {"factor": factor, "start_s": start, "duration_s": duration}
        for factor, start, duration in zip(factors, starts, durations, strict=True)
    ]
    parts = ['<rect width="700" height="268" fill="white"/>']
    parts.append('<text transform="translate(16 130) rotate(-90)">for how long, s</text>')
    for balance, title, left in (("planner", "Online planner", 56), ("rescaling", "Time rescaling", 396)):
        fell = falls(balance, profiles)
        target = f" (at most 3 %: {verdict(sum(fell) <= 0.03 * PROFILES)})" if balance == "planner" else ""
        print(
            f"{title}: {sum(fell)} of {PROFILES} pace profiles fell, {np.mean(fell):.1%}{target}", flush=True
        )
        parts += _heat_map(title, left, factors, durations, fell)
    style = 'font-family="sans-serif" font-size="12" text-anchor="middle"'
    top = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 268" width="700" {style}>'
    IMAGE.write_text("\n".join([top, *parts, "</svg>\n"]))


def stops() -> None:
    print("A 2 s stop in each of four steps")
    for start in (0.25, 0.33, 0.42, 0.5, 0.6, 0.7):
        profile = {"factor": 0, "start_s": start, "duration_s": 2}
        simulation = active(steps=4, assistance=0, pace_profile=profile)
        swings = swing_times(simulation.run()).round(2)
        print(f"  from {start} s after lift-off: swings of {swings} s, {verdict(not simulation.fell)}")


def effort() -> None:
    for gait, length in (("flat-foot", 0.15), ("flat-foot", 0.3), ("foot-rolling", 0.4)):
        print(f"{gait}, {length} m, no assistance: effort, as estimated, median swing, vibration")
        swings, worst = [], 0.0
        for torque in (0, 10, 30, 60, 120):
            simulation = active(steps=8, gait=gait, step_length=length, assistance=0, patient_effort=torque)
            log = simulation.run()
            swings.append(np.nan if simulation.fell else np.median(swing_times(log)))
            vibration, estimated = (
                score_tracking(simulation.robot, log).vibration,
                np.nanmean(log["effort.patient"]),
            )
            worst = max(worst, vibration)
            print(f"  {torque:3} N.m  {estimated:5.1f} N.m  {swings[-1]:.2f} s  {vibration:.1f} N.m")
        faster = verdict(bool(np.all(np.diff(swings) < 0)))
        print(f"  faster with more effort: {faster}; vibration: {verdict(worst <= VIBRATION_LIMIT)}")


def patients() -> None:
    print("Each simulated patient, 12 steps with 15 N.m of assistance, on a mismatched robot; left / right")
    for gait, length in (("flat-foot", 0.3), ("foot-rolling", 0.4)):
        for seed, name in enumerate(PATIENTS):
            options = {"gait": gait, "step_length": length, "imperfections": "mismatched", "seed": seed}
            simulation = active(steps=12, patient_effort=name, **options)
            log = simulation.run()
            metrics = analyze_gait(simulation.robot, log).metrics
            share, overrides = (
                " / ".join(f"{getattr(side, field) or 0:4.0%}" for side in (metrics.left, metrics.right))
                for field in ("patient_share", "override_share")
            )
            vibration, outcome = (
                score_tracking(simulation.robot, log).vibration,
                "FELL" if simulation.fell else "walked",
            )
            print(
                f"  {gait:12} {name:9} {outcome}, share {share}, overridden {overrides}, {vibration:.1f} N.m"
            )


def two_metres() -> None:
    print("2 m of 0.27 m steps with 8 N.m of assistance, from the first shift of weight to the last")
    for (height, mass), plant in product(((1.72, 65), (1.55, 55), (1.85, 90)), ("none", "harsh")):
        options = {"routine": "forward 2", "step_length": 0.27, "assistance": 8, "imperfections": plant}
        strong, weak = (
            PERIOD_S
            * active(patient=Patient(height, mass), patient_effort=torque, **options)
            .run()["plan.walking"]
            .sum()
            for torque in (45, 4)
        )
        times = f"{strong:.1f} s with 45 N.m and {weak:.1f} s with 4, which is {strong / weak:.2f}"
        print(f"  {height} m, {mass} kg, {plant}: {times} (at most 0.85: {verdict(strong <= 0.85 * weak)})")


def sole_clearance(simulation: Simulation, log: Table) -> float:
    """The true height of the swing sole's lowest corner, at its least over the middle half of every swing."""
    lowest = []
    for index, foot in enumerate(simulation.robot.feet):
        rows = log.rows((log["plan.swing_foot"] == index) & (np.abs(log["plan.phase"] - 0.5) < 0.25))
        turn = Rotation.from_quat(rows.select([f"mocap.{foot.link}.q{axis}" for axis in "xyzw"]).values)
        lowest += [
            (rows[f"mocap.{foot.link}.z"] + turn.apply(np.array(at))[:, 2]).min() for at in foot.outline
        ]
    return float(min(lowest))


def rolling() -> None:
    print("Foot rolling, 50 steps of 0.40 m, with at least 15 mm under the whole sole in mid-swing")
    for mass in (55, 80):
        for options in ({}, {"imperfections": "mismatched"}, {"mode": "active", "patient_effort": 15}):
            simulation = Simulation(Patient(1.72, mass), 50, gait="foot-rolling", **options)
            log = simulation.run()
            clearance, vibration = (
                sole_clearance(simulation, log),
                score_tracking(simulation.robot, log).vibration,
            )
            met = verdict(not simulation.fell and clearance >= 0.015)
            print(f"  {mass} kg {options}: {1000 * clearance:.0f} mm, vibration {vibration:.1f} N.m, {met}")


@kernel
def _replan_through_swing(
    paces: Any, gains: Any, planner: Any, boxes: Any, outlooks: Any, waypoints: Any, omega: float, wish: float
) -> int:
    """A swing's replans with nothing else, since a call from Python takes longer than one of them."""
    pace, outlook, count = paces[0], outlooks[0], 0
    while outlook.left > 0.05:
        pace.wanted, pace.slowest, pace.fastest = wish, 0.002, 1.5
        pace.smooth += PERIOD_S / 0.25 * (wish - pace.smooth)
        replan(pace, gains[0], planner, boxes[0], outlook, waypoints, omega, PERIOD_S)
        outlook.left -= PERIOD_S * min(max(wish, pace.slowest), pace.fastest)
        count += 1
    return count


def _replan_time(wish: float) -> float:
    simulation = active(pace_profile={})
    simulation.advance(3100)
    state = simulation.controller._state
    exercise, gait = state.exercise, state.gait
    while exercise.pace[0].stage != SWING:
        simulation.advance(5)
    parts = (
        exercise.pace,
        state.gains.training,
        exercise.planner,
        exercise.box,
        gait.outlook,
        gait.waypoints,
    )
    start = time.thread_time()
    count = _replan_through_swing(*parts, float(gait.reference[0].omega), wish)
    return (time.thread_time() - start) / count


def speed() -> None:
    _replan_time(1.0)
    mean = 1e6 * np.mean([_replan_time(wish) for wish in (0.3, 0.6, 1.0, 1.5)])
    print(f"A replan takes {mean:.1f} us of CPU on average (at most 20: {verdict(mean <= 20)})")

    simulation = active(steps=12, patient_effort="weak")
    controller = Controller(simulation.robot, steps=12, mode="active", step_length=0.3, stand_s=_STAND_S)
    log = simulation.run()
    samples, tick = log.select(controller.sample_columns).values, 0
    while controller.calibration is None:
        controller.step([tick * PERIOD_S - 5.0, *samples[tick % _QUIET_ROWS, 1:]])
        tick += 1
    # Replayed sensors do not answer the guide, so the pace that was wanted is replayed with them.
    requests, times = controller._requests, []
    for sample, wanted in zip(samples, np.nan_to_num(log["pace.wanted"], nan=1.0), strict=True):
        requests.pace = wanted
        start = time.thread_time()
        controller.step(sample)
        times.append(1e6 * (time.thread_time() - start))
    slowest = float(np.percentile(times, 99))
    print(
        f"The active tick, from Python: mean {np.mean(times):.0f} us of CPU, 99th percentile {slowest:.0f}",
        end="",
    )
    print(f" (at most 250: {verdict(slowest <= 250)})")


PARTS: dict[str, Callable[[], None]] = {
    each.__name__: each for each in (stops, effort, two_metres, patients, rolling, speed, sweep)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := set(names) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    for name in names:
        PARTS[name]()
