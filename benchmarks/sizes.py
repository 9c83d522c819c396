"""The longest step that each size of patient is allowed, on a harsh robot. All simulated, on sensors alone.

    python -m benchmarks.sizes [--seeds N] [--first-seed N] [--middle]

It takes the four corners of size, or with --middle those of the patients who keep every step length.
"""

import argparse
from itertools import product
from typing import Any

from benchmarks.tables import verdict
from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.gait.fit import built_in_build, longest_step
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.training import GAITS
from flexgait.tuning import SCHEMA

STEPS, VIBRATION_LIMIT, SATURATION_LIMIT = 12, 25.0, 0.05
WALKS: dict[str, dict[str, Any]] = {
    "passive": {},
    "active, no effort": {"mode": "active"},
    "active, strong": {"mode": "active", "patient_effort": "strong"},
}


def worst_of(patient: Patient, seeds: range, **options: Any) -> tuple[float, float, int]:
    """The largest vibration and saturation, and the number of falls."""
    vibration, saturation, falls = 0.0, 0.0, 0
    for seed in seeds:
        simulation = Simulation(patient, STEPS, seed, imperfections="harsh", stand_s=1, rest_s=1, **options)
        scores = score_tracking(simulation.robot, simulation.run())
        vibration, saturation = max(vibration, scores.vibration), max(saturation, scores.saturation)
        falls += simulation.fell
    return vibration, saturation, falls


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--first-seed", type=int, default=30)
    parser.add_argument("--middle", action="store_true")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    print(f"| patient | gait | step, m | {' | '.join(WALKS)} | falls |\n{'| --- ' * (len(WALKS) + 4)}|")
    met = True
    for height, mass, gait in product((1.5, 1.9), (55, 90) if given.middle else (40, 110), GAITS):
        tuned = SCHEMA[f"{GAITS[gait]}.longest_step"].default
        length = min(longest_step(built_in_build(height, mass), gait), tuned)
        patient = Patient(height, mass)
        walks = [worst_of(patient, seeds, gait=gait, step_length=length, **each) for each in WALKS.values()]
        cells = " | ".join(f"{vibration:.1f}, {100 * saturation:.1f} %" for vibration, saturation, _ in walks)
        falls = sum(walk[2] for walk in walks)
        print(f"| {height:.2f} m, {mass} kg | {gait} | {length:.2f} | {cells} | {falls} |", flush=True)
        met &= not falls and all(walk[0] <= VIBRATION_LIMIT and walk[1] <= SATURATION_LIMIT for walk in walks)
    print(f"At most {VIBRATION_LIMIT:g} N.m and {SATURATION_LIMIT:.0%}, and no fall: {verdict(met)}")


if __name__ == "__main__":
    main()
