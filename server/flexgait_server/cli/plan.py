"""`flexgait plan`: a gait for a patient, as a file."""

from pathlib import Path
from typing import Annotated

import typer

from flexgait.errors import SettingError
from flexgait_server.cli._options import robot_files


def command(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Gets the gait, as JSON.")],
    steps: Annotated[
        int | None,
        typer.Option(metavar="N", help="By default 6. The last closes the feet; on stairs, their number."),
    ] = None,
    step_length: Annotated[
        float | None,
        typer.Option(metavar="M", help="By default 0.25; on stairs, the foot's length and 0.08."),
    ] = None,
    step_height: Annotated[float | None, typer.Option(metavar="M", help="The rise of a stair.")] = None,
    patient_mass: Annotated[float, typer.Option(metavar="KG")] = 65.0,
    patient_height: Annotated[float, typer.Option(metavar="M")] = 1.72,
    swing_time: Annotated[
        float | None, typer.Option(metavar="S", help="0.8; 1 if long; 1.4 on stairs.")
    ] = None,
    transfer_time: Annotated[
        float | None, typer.Option(metavar="S", help="On both feet: 0.4; 0.7 if long; 1.2 on stairs.")
    ] = None,
    clearance: Annotated[
        float | None, typer.Option(metavar="M", help="Of the sole, in mid-swing: 0.035.")
    ] = None,
    cop_margin: Annotated[
        float | None, typer.Option(metavar="M", help="From the sole's edges: 0.02.")
    ] = None,
    control: Annotated[
        str | None, typer.Option(metavar="wrench|forces", help="By default the wrench; with a hand, forces.")
    ] = None,
    free_durations: Annotated[
        bool, typer.Option("--free-durations", help="Optimise the timing too.")
    ] = False,
    contacts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A contact sequence, in place of steps and times.")
    ] = None,
    robot: Annotated[
        Path | None, typer.Option(metavar="PROFILE", help="By default the built-in exoskeleton.")
    ] = None,
    centroidal: Annotated[
        bool, typer.Option("--centroidal", help="Plan the CoM alone: for any biped, and with hands.")
    ] = False,
) -> None:
    """Plan a gait by optimal control, and check it. Walk it with `flexgait simulate --gait FILE`.

    The default lengths go in proportion for a robot that is smaller or larger than the built-in one.
    """
    from flexgait import planning
    from flexgait.logs.base.files import refuse_overwriting
    from flexgait.model import Patient, exoskeleton, load_robot
    from flexgait.planning.checks import require_met
    from flexgait_server.cli._terminal import progress_bar

    for source in filter(None, (contacts, *(robot_files(robot) if robot else ()))):
        refuse_overwriting(out, source)
    if out.is_dir():
        raise SettingError(f"{out} is a folder. --out needs the name of a file.")
    if contacts and {steps, step_length, step_height, swing_time, transfer_time} != {None}:
        raise SettingError("--contacts gives the steps and their times. Leave those options out.")
    patient = Patient(patient_height, patient_mass)
    model = load_robot(robot, patient) if robot else exoskeleton(patient)
    demands = planning.fitted_demands(model, clearance, cop_margin)
    if contacts:
        sequence = planning.load_contacts(contacts)
    else:
        count, rise = 6 if steps is None else steps, step_height or 0.0
        sequence = planning.walking_contacts(
            model, count, step_length, rise, swing_s=swing_time, transfer_s=transfer_time
        )

    if centroidal:
        sequence.require_fit(model)
        reachability = planning.learn_reachability(model, sequence.hands)
        plan = planning.plan_centroidal(
            model, sequence, reachability, control=control, free_durations=free_durations
        )
        findings = planning.check_centroidal(model, plan)
        require_met(findings)
        planning.save_plan(plan, out)
        print(f"Wrote {out}: {plan.times[-1]:.1f} s of motion.")
        print(f"It was set up in {plan.setup_s:.2f} s, and solved in {plan.solve_s:.2f} s.")
    else:
        with progress_bar("Planning") as report:
            gait = planning.plan_gait(
                model,
                sequence,
                demands,
                patient=None if robot else patient,
                control=control,
                free_durations=free_durations,
                progress=report,
            )
        findings = planning.check_gait(model, gait)
        planning.save_plan(gait, out)
        stairs = f" over {len(gait.treads)} stairs" if gait.treads else ""
        print(f"Wrote {out}: {len(gait.swings)} swings{stairs} in {gait.duration_s:.1f} s.")
    print("It passes the check with Pinocchio. At their worst:", *findings, sep="\n  ")
