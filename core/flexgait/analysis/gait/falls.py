"""Whether a fall was real, where the sensor that showed it is faulty."""

from collections.abc import Iterator, Sequence

from flexgait.analysis.gait.findings import Doubt

_WITHIN_S = 2.0  # a robot that has tipped or sunk that far is off its feet by then
_REASON = "The robot stayed on its feet, though a faulty sensor says otherwise. The time upright is withheld."


class Falls:
    """Every fall is told at once. It is taken back only if its sensor is faulty and the feet kept their load.

    Attributes:
        told_s: the times of the alerts.
        certain_s: when the feet, the controller or the source showed a fall too.
    """

    def __init__(self) -> None:
        self.told_s: list[float] = []
        self.certain_s: list[float] = []
        self._false_s: set[float] = set()

    @property
    def fell(self) -> bool:
        return not self._false_s.issuperset(self.told_s)

    def take_back(self, doubts: Sequence[Doubt], now_s: float) -> Iterator[Doubt]:
        """A doubt for each alert that has now proved false. Once the rows have ended, `now_s` is infinite."""
        for time_s in self.told_s:
            # The tilts of the feet and of the trunk rest on the same sensors.
            is_spoilt = any(each.spoils("stance_tilt") and each.overlaps(time_s, time_s) for each in doubts)
            is_real = any(abs(each - time_s) <= _WITHIN_S for each in self.certain_s)
            if is_spoilt and not is_real and now_s > time_s + _WITHIN_S and time_s not in self._false_s:
                self._false_s.add(time_s)
                withheld = ("upright_s", "sitting_s", "rises")
                yield Doubt(reason=_REASON, start_s=time_s, end_s=time_s, withheld=withheld, alerts=("fall",))

    def untold(self) -> Iterator[float]:
        """The certain falls that have no alert, or only a false one. Tell each before asking for the next."""
        for time_s in self.certain_s:
            latest_s = max((each for each in self.told_s if not each > time_s), default=None)
            if latest_s is None or latest_s in self._false_s:
                yield time_s
