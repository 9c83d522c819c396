"""How the settings of each visit, or session, differ from those that the patient last walked with."""

from collections.abc import Iterable, Iterator, Sequence

from flexgait_server.visits.schemas import SettingChange, Summary
from flexgait_server.visits.settings import USUAL, differences
from flexgait_server.visits.summary import Part, summarise
from flexgait_server.visits.work import weighted_mean

_OTHER_LENGTH, _LEAST_M = 0.2, 0.02  # a routine alters the step length by less, to end where it is told


class _Past:
    def __init__(self) -> None:
        self._words: dict[str, str] = {}
        self._length_m: float | None = None

    def settings_of(self, parts: Sequence[Part]) -> Iterator[SettingChange]:
        stretches = [(part.session, each.settings) for part in parts for each in part.digest.stretches]
        for index, (session, settings) in enumerate(stretches):
            words, is_own = settings.in_words(), session.source != "log" and not session.moved
            if "Tuning" in words and not is_own:
                words["Tuning"] += " of another patient" if session.moved else " of the log"
            for title, text in differences(self._words, words).items() if self._words else ():
                version = settings.tuning if title == "Tuning" and is_own else None
                yield SettingChange(title=title, text=text, midway=index > 0, tuning_version=version)
            self._words = USUAL | self._words | words

    def length_of(self, summary: Summary) -> Iterator[SettingChange]:
        """As it was measured, since a robot does not report it."""
        length_m = weighted_mean((leg.length_m, 1) for leg in (summary.left, summary.right))
        if length_m is None or "length_m" in summary.uncertain:
            return
        before_m, self._length_m = self._length_m, length_m
        if before_m is not None and abs(length_m - before_m) > max(_OTHER_LENGTH * before_m, _LEAST_M):
            text = f"Step length: {1000 * length_m:.0f} mm (was {1000 * before_m:.0f} mm)."
            yield SettingChange(title="Step length", text=text, midway=False)


def summaries_of(series: Iterable[Sequence[Part]]) -> Iterator[Summary]:
    """Given oldest first. A simulated walk is no part of a real patient's past."""
    pasts = {False: _Past(), True: _Past()}
    for parts in series:
        summary = summarise(parts)
        past = pasts[summary.simulated]
        summary.changes = [*past.settings_of(parts), *past.length_of(summary)]
        yield summary
