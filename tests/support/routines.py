"""Short simulated routines."""

from flexgait.simulation import Simulation
from flexgait.table import Table


def start(routine, **options):
    return Simulation(routine=routine, **{"stand_s": 1, "rest_s": 0.2} | options)


def until(simulation, mode, most_s=10):
    """The rows up to that mode."""
    chunks = [simulation.advance(20)]
    while simulation.controller.mode != mode:
        assert not simulation.done and len(chunks) < 50 * most_s, simulation.controller.mode
        chunks.append(simulation.advance(20))
    return Table.concatenate(chunks)
