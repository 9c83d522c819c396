import numpy as np

from flexgait.simulation import Simulation, mjcf
from tests.support.walks import corner_heights


def step_onto_a_mat(monkeypatch, stops):
    """The first step's toe comes down on a mat 25 mm thick. `stops`: whether the foot may stop there."""
    add_body = mjcf._add_body

    def with_mat(parent, body, *others):
        if body.parent < 0:
            place = {
                "type": "box",
                "pos": "1.39 0 0",
                "size": "1 1 0.025",
                "contype": "0",
                "conaffinity": "1",
            }
            mjcf.ET.SubElement(parent, "geom", mjcf._CONTACT, **place)
        return add_body(parent, body, *others)

    tuning = {"gait.step_height": 0.06} | ({} if stops else {"stabilizer.early_contact": 0})
    with monkeypatch.context() as patch:
        patch.setattr(mjcf, "_add_body", with_mat)
        simulation = Simulation(steps=2, step_length=0.28, stand_s=1, tuning=tuning)
    return simulation, simulation.advance(3000)


def test_a_foot_that_lands_early_stops_and_does_not_tip_the_robot(monkeypatch):
    (simulation, stopped), (_, pressed) = (step_onto_a_mat(monkeypatch, stops) for stops in (True, False))
    early = np.flatnonzero(stopped["plan.landed_early"])
    assert 0.55 < stopped["plan.phase"][early[0]] < 0.85
    assert not pressed["plan.landed_early"].any()

    tipped = [corner_heights(log, simulation.robot.feet[0])[2500:2950].max() for log in (stopped, pressed)]
    assert tipped[0] < 0.6 * tipped[1]
    targets = stopped.select([f"qref.{joint}" for joint in simulation.robot.joints]).values
    speeds = np.diff(targets[early[0] - 5 : early[-1] - 5], axis=0)
    assert np.abs(np.diff(speeds, axis=0)).max() < np.abs(speeds[0]).max() / 3  # it takes several ticks
    assert corner_heights(stopped, simulation.robot.feet[1])[early[-1], 0] > 0.02
