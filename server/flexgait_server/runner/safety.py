"""What a session knows of its robot's failures, and what that forbids."""

from dataclasses import dataclass, field

from flexgait.analysis.safety.stages import Stage
from flexgait.logs.base.wording import listed

NO_TUNING_IN_FAULT = "The tuning is not changed while the robot deals with a failure."
IN_FAULT: tuple[Stage, ...] = ("stopping", "halted", "refused", "fallen")


@dataclass
class Safety:
    """`runner.failures` keeps it up to date.

    Attributes:
        stage: of the latest safe stop.
        failed: in plain words, the sensors that are not sound.
        staged_until: for each sensor that was made to fail, when that ends.
        is_ending: a user has ended the session.
    """

    stage: Stage | None = None
    failed: list[str] = field(default_factory=list)
    staged_until: dict[str, float] = field(default_factory=dict)
    is_ending: bool = False

    @property
    def is_in_fault(self) -> bool:
        return self.stage in IN_FAULT or bool(self.failed)

    def why_not_resume(self, may_be_paused: bool) -> str | None:
        """Only a robot whose program takes requests is resumed from a pause."""
        if self.is_ending:
            return "The session is ending."
        if self.stage == "fallen":
            return "The robot has fallen."
        if self.failed:
            return f"The robot will not walk until every sensor works again. Failed: {listed(self.failed)}."
        if self.stage == "stopping":
            return "The robot is still stopping."
        if may_be_paused or self.stage in IN_FAULT:
            return None
        return "The robot is not halted, so there is nothing to resume."
