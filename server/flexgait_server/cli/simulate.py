"""`flexgait simulate`: one simulated walk or routine, as files."""

import math
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexgait.errors import SettingError
from flexgait.gait.fit import Build, built_in_build, longest_step
from flexgait.health import Condition
from flexgait.routine import check_allowed, parse_routine
from flexgait.training import DEFAULT_ASSISTANCE, MOST_STEPS, PATIENTS, Training, find_effort
from flexgait_server.cli._options import tuning_from

if TYPE_CHECKING:
    from flexgait.model import Patient, Robot
    from flexgait.simulation import Simulation
    from flexgait.table import Table

_SCORED_S = 600.0  # scoring holds its rows in memory, at 0.4 MB a second
_CHUNK_TICKS = 1000
_STEPS = 22

Failures = dict[str, tuple[float, Condition]]


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets log.parquet, robot.toml and robot.urdf.")],
    steps: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=MOST_STEPS,
            metavar="N",
            help=f"By default {_STEPS}. The last closes the feet. A gait file has its own.",
        ),
    ] = None,
    routine: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT", help='In place of steps, such as "stand-up, forward 2, turn 90, sit-down".'
        ),
    ] = None,
    robot: Annotated[
        Path | None, typer.Option(metavar="PROFILE", help="By default the built-in exoskeleton.")
    ] = None,
    tuning_file: Annotated[
        Path | None,
        typer.Option(
            "--tuning", metavar="FILE", help="As `flexgait tune` writes. By default the robot's own."
        ),
    ] = None,
    patient_mass: Annotated[float | None, typer.Option(metavar="KG", help="65, or the gait file's.")] = None,
    patient_height: Annotated[
        float | None, typer.Option(metavar="M", help="1.72, or the gait file's.")
    ] = None,
    controller: Annotated[str, typer.Option(metavar="rigid|compensated")] = "compensated",
    imperfections: Annotated[str, typer.Option(metavar="none|mismatched|harsh")] = "none",
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Of the noise and the imperfections.")] = 0,
    gait: Annotated[
        str, typer.Option(metavar="flat-foot|foot-rolling|FILE", help="A file comes from `flexgait plan`.")
    ] = "flat-foot",
    step_length: Annotated[
        float | None,
        typer.Option(metavar="M", help="By default the tuning's, if the patient's size allows."),
    ] = None,
    mode: Annotated[str, typer.Option(metavar="passive|active", help="Who sets the pace.")] = "passive",
    patient_effort: Annotated[
        str, typer.Option(metavar="NM", help=f"Or a kind of patient: {', '.join(PATIENTS)}.")
    ] = "0",
    assistance: Annotated[
        float | None,
        typer.Option(metavar="NM", help=f"In the active mode. By default {DEFAULT_ASSISTANCE:g}."),
    ] = None,
    resistance: Annotated[
        float, typer.Option(metavar="NM", help="In the active mode, against each swing.")
    ] = 0.0,
    assist_as_needed: Annotated[
        bool, typer.Option("--assist-as-needed", help="Lower the assistance while a leg keeps the pace.")
    ] = False,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A tuning value; may be repeated.")
    ] = None,
    faults: Annotated[
        list[str] | None,
        typer.Option(
            "--fault",
            metavar="SPEC",
            help="Make a sensor fail, as in imu.pelvis:frozen@8 or force.left_back_in:bias=200@8+2: "
            "SENSOR:KIND=SIZE@START+DURATION, the last three optional. May be repeated.",
        ),
    ] = None,
) -> None:
    """Walk the built-in exoskeleton with a patient, or your own robot. After a fall the exit status is 1."""
    from flexgait.gait.choice import find_gait
    from flexgait.model import Patient
    from flexgait.tuning import complete_tuning

    chosen = find_gait(gait, step_length, mode)
    name, planned = (chosen, None) if isinstance(chosen, str) else (Training.gait, chosen)
    given = {"height_m": patient_height, "mass_kg": patient_mass}
    wearer = planned.patient.model_dump() if planned and planned.patient else {}
    patient = Patient(**wearer | {key: value for key, value in given.items() if value is not None})
    tuning = tuning_from(tuning_file) | dict(map(_parse_setting, settings or []))
    model = _robot(robot, out, given) if robot else None
    asked = {
        "assistance": assistance is not None,
        "resistance": resistance,
        "assist-as-needed": assist_as_needed,
    }
    if mode == "passive" and (flag := next(filter(asked.get, asked), None)):
        raise SettingError(f"--{flag} needs --mode active. In a passive walk the robot does it all.")
    if model is None:
        values, build = complete_tuning(tuning), built_in_build(**vars(patient))
    else:
        values, build = _fit(model, patient, tuning)
    assistance = (
        min(DEFAULT_ASSISTANCE, values["training.most_assistance"]) if assistance is None else assistance
    )
    training = Training(name, step_length, mode, assistance, resistance=resistance)
    training.check(values, longest_step(build, name))  # refuse them before the slow imports
    if routine is None:
        steps = len(planned.swings) if planned else _STEPS if steps is None else steps
    elif not (motions := parse_routine(routine)):
        raise SettingError('The routine is empty. Name a motion, such as "forward 1".')
    else:
        check_allowed(motions, values)
    effort = _parse_effort(patient_effort)

    from flexgait.simulation import Simulation
    from flexgait_server.cli._terminal import compiling

    with compiling():
        simulation = Simulation(
            patient,
            steps,
            seed,
            routine=routine,
            robot=model,
            controller=controller,
            tuning=tuning,
            imperfections=imperfections,
            patient_effort=effort,
            gait=chosen,
            step_length=step_length,
            mode=mode,
            assistance=assistance,
            resistance=resistance,
            assist_as_needed=assist_as_needed,
            faults=faults or (),
        )
    simulation.robot.save(out)
    log, end_s, failures = _walk(simulation, steps, out / "log.parquet")
    print(f"Wrote {out / 'log.parquet'}, robot.toml and robot.urdf.")
    _tell_failures(simulation, failures)
    if simulation.fell:
        when = f"at {end_s:.2f} s" if len(log) else "while it stood to calibrate"
        sys.exit(f"Error: The simulated robot fell {when}, after {simulation.controller.steps_done} steps.")
    _summarise(simulation, log, end_s, straight=routine is None)


def _robot(profile: Path, out: Path, patient: dict[str, float | None]) -> "Robot":
    from flexgait.model import load_robot
    from flexgait.model.profile import parse_profile
    from flexgait_server.cli._options import robot_files

    robot = load_robot(profile)
    written = {(out / name).resolve() for name in ("robot.toml", "robot.urdf")}
    if own := written & {path.resolve() for path in robot_files(profile)}:
        raise SettingError(f"That would write over {own.pop()}. Give another folder with --out.")
    if any(patient.values()) and not parse_profile(robot.profile_text).segment:
        raise SettingError(f"The robot {robot.name!r} carries no patient: its profile has no [[segment]].")
    return robot


def _fit(robot: "Robot", patient: "Patient", tuning: dict[str, float]) -> tuple[dict[str, float], Build]:
    from flexgait.gait.stature import measure_stature
    from flexgait.simulation.allowed_walks import tuning_for
    from flexgait.simulation.simulation import worn_robot

    return tuning_for(patient, {"robot": robot}, tuning), measure_stature(worn_robot(robot, patient)).build


def _parse_setting(text: str) -> tuple[str, float]:
    key, _, value = text.partition("=")
    try:
        return key.strip(), float(value)
    except ValueError:
        raise SettingError(f"--set needs KEY=NUMBER, with a decimal point, and got {text!r}.") from None


def _parse_effort(text: str) -> float | str:
    effort: float | str = text
    with suppress(ValueError):
        effort = float(text)
    find_effort(effort)
    return effort


def _walk(simulation: "Simulation", steps: int | None, path: Path) -> tuple["Table", float, Failures]:
    """Write the log as it comes, without the estimates.

    Give what scoring needs of its start, its end, and when and how each sensor first failed.
    """
    from flexgait.analysis.scoring.tracking import tracking_columns
    from flexgait.estimation.kernel.results import result_columns
    from flexgait.logs import TableWriter
    from flexgait.table import Table
    from flexgait_server.cli._terminal import progress_bar

    estimates = result_columns(simulation.robot, toe_error=True)
    logged = [name for name in simulation.columns if name == "time" or name not in estimates]
    kept: list[Table] = []
    failures: Failures = {}
    end_s, motions = 0.0, len(simulation.controller.motions)
    with TableWriter(path) as writer, progress_bar("Walking") as report:
        while not (kept and simulation.done):
            chunk = simulation.advance(_CHUNK_TICKS)
            writer.write(chunk.select(logged))
            if end_s < _SCORED_S:
                kept.append(chunk.select(tracking_columns(simulation.robot, chunk)))
            for sensor in simulation.controller.health:
                if (failed := chunk[f"health.{sensor}"] >= Condition.MISSING).any():
                    first = chunk.rows(failed)
                    failures.setdefault(
                        sensor, (first["time"][0], Condition(int(first[f"health.{sensor}"][0])))
                    )
            end_s = chunk["time"].max(initial=end_s)
            done = (
                motions - len(simulation.controller.motions)
                if steps is None
                else simulation.controller.steps_done
            )
            report(done / max(motions if steps is None else steps, 1))
    return Table.concatenate(kept), end_s, failures


def _tell_failures(simulation: "Simulation", failures: Failures) -> None:
    from flexgait.control import Mode

    for sensor, (time_s, condition) in failures.items():
        print(f"From {time_s:.2f} s, {sensor} {condition.wording}.")
    if simulation.controller.seat_missed:
        print("The robot felt no seat of the right height, and dropped its routine.")
    if simulation.controller.mode == Mode.HALTED:
        walked = simulation.controller.steps_done
        if simulation.controller.seated:
            print("The robot stayed on its seat.")
        else:
            print("The robot closed its feet, and stood." if walked else "The robot refused to walk.")


def _summarise(simulation: "Simulation", log: "Table", end_s: float, straight: bool) -> None:
    from flexgait.analysis.scoring.tracking import score_tracking

    scores = score_tracking(simulation.robot, log)
    print(f"Simulated {simulation.controller.steps_done} steps in {end_s:.1f} s, with no fall.")
    if log["time"][-1] < end_s:
        print(f"The figures are of the first {log['time'][-1]:.0f} s.")
    if math.isfinite(scores.clearance):
        toe = " / ".join(f"{1000 * error:.1f}" for error in scores.toe_rmse)
        print(f"  swing toe RMSE, x / y / z   {toe} mm")
        print(f"  least clearance, mid-swing  {1000 * scores.clearance:.1f} mm")
    print(f"  vibration above 12 Hz       {scores.vibration:.1f} N.m rms")
    if straight:
        print(f"  heading drift               {math.degrees(scores.heading_drift):.1f} degrees")
