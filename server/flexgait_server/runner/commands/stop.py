"""End the session, as gently as its source can."""

from flexgait_server.runner.run import Run


def handle(run: Run) -> None:
    if not run.source.wind_down():
        run.outcome = "stopped"
