"""Does a tuning that passes its rehearsal walk every walk that it allows? All simulated.

    python -m benchmarks.rehearsal proposals [--count 100] [--first-seed 0] [--passed-only]
    python -m benchmarks.rehearsal defaults

`proposals` draws, for each seed, a patient, a session's options and a proposal, and takes them through a
server. Whatever the verdict, the proposal is then judged by long walks that share no seed with the
rehearsal's. `defaults` does the same with the default tuning for each size of patient, and times the verdict.
docs/methods/control.md quotes both. They take about half an hour and five minutes of CPU.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from benchmarks.harness import Server, serve
from benchmarks.tables import markdown
from flexgait.model import Patient
from flexgait.simulation import PRESETS, Simulation, rehearse
from flexgait.simulation.allowed_walks import fitted_limits
from flexgait.training import GAITS, MODES, PATIENTS
from flexgait.tuning import SCHEMA, complete_tuning
from flexgait_server.tuning.controllers import LONGEST_RIGID_STEP

SIZES = [
    (1.5, 40),
    (1.5, 75),
    (1.5, 110),
    (1.6, 55),
    (1.65, 90),
    (1.72, 65),
    (1.75, 80),
    (1.8, 100),
    (1.9, 40),
    (1.9, 60),
    (1.9, 110),
]
JUDGED_STEPS = 24
_MISMATCHED = PRESETS["mismatched"]
_PLANTS = (
    PRESETS["none"],
    _MISMATCHED,
    replace(_MISMATCHED, sway=0.015, stiffness_error=0.1, gyro_drift=1e-4),
)
_LONGEST_STEP_S = 15.0  # the slowest step, with the longest pause
_SPREADS = [(4, 4.0), (12, 3.0), (30, 2.0), (len(SCHEMA), 1.5), (len(SCHEMA), 2.0)]  # keys, and by how much


def random_patient(random: np.random.Generator) -> Patient:
    """Any height that the robot fits, with a body mass index of 18 to 32."""
    height = round(random.uniform(1.5, 1.9), 2)
    return Patient(height, round(min(random.uniform(18, 32) * height**2, 110)))


def random_session(random: np.random.Generator) -> dict[str, Any]:
    gait, mode = str(random.choice(list(GAITS))), str(random.choice(MODES))
    rigid = (gait, mode) == ("flat-foot", "passive") and random.random() < 0.5
    longest = LONGEST_RIGID_STEP if rigid else 0.22  # which every size may take
    return {
        "gait": gait,
        "mode": mode,
        "steps": 2,
        "step_length": round(random.uniform(0.05, longest), 2) if random.random() < 0.5 else None,
        "assistance": round(random.uniform(0, 40)),
        "controller": "rigid" if rigid else "compensated",
    }


def random_proposal(random: np.random.Generator, count: int, reach: float) -> dict[str, float]:
    """Some keys, each scaled by up to `reach` either way. One whose default is 0 gets a little of its range.

    A step length stays within its longest step: the check of that needs no walk, and would pad the table.
    """
    changes = {}
    for key in random.permutation(list(SCHEMA))[:count].tolist():
        each, turn = SCHEMA[key], random.uniform(-1, 1)
        value = each.default * reach**turn if each.default else max(turn, 0) * (reach - 1) * each.high / 20
        changes[key] = min(max(float(f"{value:.3g}"), each.low), each.high)
    if (tuning := complete_tuning(changes)) == complete_tuning():
        return random_proposal(random, count, reach)
    for group in GAITS.values():
        tuning[f"{group}.step_length"] = min(tuning[f"{group}.step_length"], tuning[f"{group}.longest_step"])
    return tuning


def judged_walks(tuning: Mapping[str, float], random: np.random.Generator) -> Iterator[dict[str, Any]]:
    """For each gait: the longest step in both modes, then the usual and a shorter one in either.

    Then the rigid PID, and a routine. An active patient is idle and unassisted, strong and fully assisted,
    or of any kind, with any help and resistance.
    """
    most = tuning["training.most_assistance"]

    def active(kinds: int) -> dict[str, Any]:
        helped = {side: random.uniform(0, most) for side in ("left", "right")}
        anyone = (helped, str(random.choice(list(PATIENTS))))
        assistance, effort = [(0, 0), (most, "strong"), anyone][kind := random.integers(kinds)]
        resistance = random.uniform(0, tuning["training.most_resistance"]) if kind == 2 else 0.0
        settings = {"assistance": assistance, "resistance": resistance, "assist_as_needed": kind == 2}
        return {"mode": "active", "patient_effort": effort, **settings}

    for gait, group in reversed(GAITS.items()):
        longest, usual = tuning[f"{group}.longest_step"], tuning[f"{group}.step_length"]
        lengths = random.permutation([usual, random.uniform(0, usual)]).tolist()
        walks = [(longest, active(2)), (longest, {}), (lengths[0], active(3)), (lengths[1], {})]
        yield from ({"gait": gait, "step_length": length} | mode for length, mode in walks)
    yield {"controller": "rigid", "step_length": min(tuning["gait.longest_step"], LONGEST_RIGID_STEP)}
    side, other = random.permutation(["left", "right"])
    shift, turn = f"shift {other} {tuning['motions.largest_share']} 3", f"turn {random.choice([-90, 90])}"
    yield {"steps": None, "routine": f"stand-up, back 0.6, {side} 0.4, {turn}, {shift}, sit-down"}


def first_fall(patient: Patient, tuning: Mapping[str, float], random: np.random.Generator) -> str | None:
    for walk in judged_walks(fitted_limits(tuning, patient, {}), random):
        seed, plant = int(random.integers(1000, 2**30)), int(random.integers(len(_PLANTS)))
        options = {"steps": JUDGED_STEPS, "seed": seed, "imperfections": _PLANTS[plant], **walk}
        simulation = Simulation(patient, tuning=tuning, **options)
        for _ in range(round(JUDGED_STEPS * _LONGEST_STEP_S / 5)):
            if not simulation.done:
                simulation.advance(5000)
        if simulation.fell or not simulation.done:
            return f"step {simulation.controller.steps_done + 1} of {walk}, plant {plant}, seed {seed}"
    return None


def _verdict(server: Server, patient: Patient, session: dict[str, Any], tuning: dict[str, float]) -> Any:
    """The proposal once it is judged, made after a session with these options has ended."""
    patient_id = server.call("POST", "/api/patients", json={"name": "Fictional", **asdict(patient)})["id"]
    start = {"source": "simulator", "patient_id": patient_id, "options": session}
    server.wait(server.call("POST", "/api/sessions", json=start)["id"], "ended_at")
    body = {"base_version": 1, "changes": tuning, "reason": "Drawn at random."}
    proposal = server.call("POST", f"/api/patients/{patient_id}/proposals", json=body)
    while proposal["state"] == "checking":
        time.sleep(0.2)
        proposal = server.call("GET", f"/api/proposals/{proposal['id']}")
    return proposal


def proposals(seeds: range, passed_only: bool) -> None:
    """With `passed_only` a refused proposal takes no long walks, which halves the time."""
    counts: Counter[tuple[bool, bool]] = Counter()
    with serve() as server, ThreadPoolExecutor(1) as beside:
        for seed in seeds:
            random = np.random.default_rng(seed)
            patient, session = random_patient(random), random_session(random)
            tuning = random_proposal(random, *_SPREADS[seed % len(_SPREADS)])
            verdict = beside.submit(_verdict, server, patient, session, tuning)
            if passed_only and verdict.result()["state"] != "pending":
                continue
            fall, proposal = first_fall(patient, tuning, random), verdict.result()
            counts[fall is not None, proposal["state"] == "pending"] += 1
            facts = (
                seed,
                patient.height_m,
                patient.mass_kg,
                proposal["message"] or "passed",
                fall or "walks",
            )
            print(*facts, sep=" | ", file=sys.stderr, flush=True)
    outcomes = {"falls or stalls in one": True, "walks them all": False}
    rows = [
        (words, "not walked" if passed_only else counts[fell, False], counts[fell, True])
        for words, fell in outcomes.items()
    ]
    print(markdown(("in the long walks it", "refused", "passed"), rows))


def defaults() -> None:
    Simulation(steps=1).run()  # loads the kernels
    rows = []
    for seed, (height, mass) in enumerate(SIZES):
        wall, cpu = time.perf_counter(), time.process_time()
        verdict = rehearse(Patient(height, mass), {}, {})
        took = f"{time.perf_counter() - wall:.1f}", f"{time.process_time() - cpu:.1f}"
        fall = first_fall(Patient(height, mass), complete_tuning(), np.random.default_rng(seed))
        rows.append((height, mass, " ".join(verdict.reasons) or "passed", *took, fall or "none"))
    print(markdown(("m", "kg", "verdict", "took, s", "of CPU", "fall in the long walks"), rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("proposals", "defaults"))
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--passed-only", action="store_true")
    arguments = parser.parse_args()
    if arguments.part == "defaults":
        defaults()
    else:
        proposals(range(arguments.first_seed, arguments.first_seed + arguments.count), arguments.passed_only)
