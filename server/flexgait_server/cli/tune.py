"""`flexgait tune`: a first tuning for a robot, as a file."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexgait.errors import SettingError
from flexgait_server.cli._options import robot_files

if TYPE_CHECKING:
    from flexgait.simulation import Rehearsal


def command(
    robot: Annotated[Path, typer.Option(metavar="PROFILE", help="The robot's profile, a TOML file.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Gets the tuning, as JSON.")],
    patient_mass: Annotated[float, typer.Option(metavar="KG", help="If the profile has [[segment]].")] = 65.0,
    patient_height: Annotated[float, typer.Option(metavar="M", help="Likewise.")] = 1.72,
) -> None:
    """Find gains on which a robot walks, from its model alone. Try them with `flexgait simulate --tuning`."""
    from flexgait.logs.base.files import refuse_overwriting, replacing
    from flexgait.model import Patient, load_robot
    from flexgait.simulation import rehearse, tune
    from flexgait_server.cli._terminal import late_progress_bar
    from flexgait_server.tuning.files import write_tuning

    model, patient = load_robot(robot), Patient(patient_height, patient_mass)
    for source in robot_files(robot):
        refuse_overwriting(out, source)
    if out.is_dir():
        raise SettingError(f"{out} is a folder. --out needs the name of a file.")
    out.parent.mkdir(parents=True, exist_ok=True)
    with late_progress_bar("Tuning", compiles=True, in_lines=True) as report:
        tuning = tune(model, lambda share: report(0.9 * share), patient)
        verdict = rehearse(patient, tuning, {}, {"robot": model}, lambda share: report(0.9 + 0.1 * share))
    with replacing(out) as draft:
        draft.write_text(write_tuning(tuning), encoding="utf-8")
    print(f"Wrote {out}. Simulated, in {verdict.walk}:")
    for name, walked in (("scaled from the model", verdict.current), ("tuned", verdict.proposed)):
        print(f"  {name:22} {_figures(walked)}")
    if verdict.passed:
        print("It passes the rehearsal of every gait, mode and motion that it allows.")
    else:
        print("It walks on flat feet, but a server would refuse it.", *verdict.reasons, file=sys.stderr)


def _figures(walked: "Rehearsal | None") -> str:
    if walked is None or walked.fell or walked.toe_rmse is None:
        return "a fall" if walked and walked.fell else "no step"
    toe = " / ".join(f"{1000 * error:.1f}" for error in walked.toe_rmse)
    return f"toe RMSE {toe} mm, vibration {walked.vibration:.1f} N.m"
