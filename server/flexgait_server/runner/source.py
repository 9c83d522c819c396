"""Where a session's samples come from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from flexgait.analysis.diagnosis.mending.mender import Mender
from flexgait.device.link import Tunable
from flexgait.device.protocol import Report
from flexgait.model import Robot
from flexgait.table import Table
from flexgait_server.kit.jsonable import Json

BATCH_S = 0.05


class Source(ABC):
    """Gives the log's and the result's columns together, a batch at a time.

    Attributes:
        robot: None for a log of IMUs alone.
        core: takes approved tunings. None if this source cannot be tuned.
        mender: what the samples have come through, if their faults are mended.
        metadata: stored with the recording, beside the robot's files. It must name no patient.
        exact: the columns that float32 would change and that the estimator reads.
        paced: each batch is held until its time has come on the wall clock.
        live: viewers see the batches, and the session goes on if they cannot be recorded. If not, it runs at
            low priority, and viewers see its progress.
        remote: the core runs on a robot. The source reports the core's tuning itself, and the session ends if
            it cannot be recorded, as the robot then still holds its samples.
        sampled_s: when the last batch ended, on this machine's monotonic clock, if it may come late.
        outcome: why it ended, once `read` has returned None.
        fraction: how much is done, 0 to 1, if that is known.
    """

    robot: Robot | None = None
    core: Tunable | None = None
    mender: Mender | None = None
    metadata: Json
    exact: Sequence[str] = ()
    paced = True
    live = True
    remote = False
    outcome = "completed"
    fraction: float | None = None
    sampled_s: float | None = None

    @property
    def known_robot(self) -> Robot | None:
        """What the samples were taken on, even if they hold only its IMUs."""
        return self.robot

    def report(self) -> Report | None:
        """What its controller has to do, and how. None if it does not say."""
        return None

    @abstractmethod
    def read(self) -> Table | None:
        """The next batch, of about BATCH_S if live; None at the end.

        A source that is fed by commands returns an empty table when it has nothing, and is asked again after
        the next command or within BATCH_S.
        """

    def recorded_rows(self) -> Iterator[Table]:
        """What a session that is resumed has recorded already. Read before the first batch."""
        return iter(())

    def note_stored(self, rows: int) -> None:  # noqa: B027
        """This many of the session's rows are synced to the disk."""

    def wind_down(self) -> bool:
        """The user asks to stop. Return True to be read on until the end, or False to end at once."""
        return False

    def close(self) -> None:  # noqa: B027
        """Release what it holds."""
