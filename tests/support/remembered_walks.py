"""Loaded by the tests' fork server, so that a walk which several rehearsals hold is simulated once in a run.

A brief walk is seeded, and depends on its arguments alone. The folder lasts for one run of pytest.
"""

import hashlib
import os
import pickle
import tempfile
from dataclasses import replace
from pathlib import Path

from flexgait.simulation import rehearsal, suggestion
from flexgait.simulation.brief_walk import walk_briefly


def _key(patient, tuning, walk):
    options = dict(walk.options)
    if robot := options.get("robot"):
        options["robot"] = (robot.profile_text, robot.urdf_text)
    if hasattr(options.get("gait"), "model_dump_json"):
        options["gait"] = options["gait"].model_dump_json()
    numbers = sorted((key, float(value)) for key, value in tuning.items())
    return hashlib.sha256(repr((patient, numbers, replace(walk, options=options))).encode()).hexdigest()


def _walk_once(patient, tuning, walk):
    path = Path(os.environ["FLEXGAIT_TEST_WALKS"]) / _key(patient, tuning, walk)
    if not path.exists():
        walked = walk_briefly(patient, tuning, walk)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            pickle.dump(walked, draft)
        Path(draft.name).replace(path)
    return pickle.loads(path.read_bytes())


if "FLEXGAIT_TEST_WALKS" in os.environ:
    rehearsal.walk_briefly = suggestion.walk_briefly = _walk_once
