"""One session's texts, as one user may read them."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from flexgait.errors import FlexgaitError
from flexgait.logs.mapping.names import words_of
from flexgait_server.kit.jsonable import Json
from flexgait_server.privacy.vocabulary import is_known, is_plain

_WITHHELD = "The details may quote a clinician's file, so engineers do not see them."
_PLACE = re.compile(r"\b(?:line|row|message) \d{1,9}\b", re.IGNORECASE)
_MOST_PLACES = 3
_LOG_FAULTS = {
    "bad_value": "Some values are missing or infinite",
    "no_time": "Some rows have no time",
    "wild_time": "Rows with a wild time were left out",
    "repeat": "Some times repeat",
    "step_back": "The time steps back",
    "retimed": "Steps back in time were mended",
    "reset": "The clock restarts",
    "hole": "The log has holes",
    "skipped": "Unreadable parts were left out",
    "damaged": "Parts of the log are damaged",
    "truncated": "The file is cut short",
}


@dataclass(frozen=True)
class Screen:
    """With no `salt` it lets everything through.

    Attributes:
        salt: a secret of the session's, so that nobody can try names against an alias.
        robot_is_open: the robot is a stored one, whose names engineers gave.
        parts: the names of the robot's parts, which a text may hold.
    """

    salt: str | None = None
    robot_is_open: bool = False
    parts: frozenset[str] = frozenset()

    def knowing(self, skeleton: Json | None) -> "Screen":
        """For texts that name this robot's parts."""
        groups = ("bodies", "flexibilities", "imus", "cells", "feet")
        entries = [entry for group in groups for entry in skeleton.get(group, ())] if skeleton else []
        names = {entry.get(key) for entry in entries for key in ("joint", "name", "link")}
        return replace(self, parts=frozenset(filter(None, names)))

    def name(self, name: str) -> str:
        """A part's name, or an alias that keeps its plain words: `left_shank_3fa2c1`."""
        if self.salt is None or (self.robot_is_open and name in self.parts):
            return name
        words = words_of(name)
        if all(map(is_plain, words)):
            return name
        tag = hashlib.sha256(f"{self.salt} {name}".encode()).hexdigest()[:6]
        return "_".join([*([word for word in words if is_plain(word)] or ["part"]), tag])

    def channels(self, names: Iterable[str], labelled: Iterable[str]) -> dict[str, str]:
        """The stored name of each channel that may be shown, by the name under which it is."""
        if self.salt is None:
            return {name: name for name in names}
        worded = set(labelled) - ({"stance"} if self.parts else set())
        known = [name for name in names if is_known(name) and name not in worded]
        return {".".join(map(self.name, self._pieces(name))): name for name in known}

    def _pieces(self, channel: str) -> list[str]:
        """A part's name may itself hold a dot."""
        kind, _, rest = channel.partition(".")
        if kind == "health":
            return [kind, *rest.split(".", 1)]
        owner, _, axis = rest.rpartition(".")
        return [kind, rest] if rest in self.parts else [kind, owner, axis] if owner else channel.split(".")

    def labels(self, labels: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        shown = self.channels(labels, labels)
        return {name: tuple(map(self.name, labels[stored])) for name, stored in shown.items()}

    def aliased(self, value: Any) -> Any:
        """Our own sentences, or JSON that holds some, with an alias for each part that needs one."""
        aliases = {
            spelling.lower(): alias
            for part in self.parts
            if (alias := self.name(part)) != part
            for spelling in (part, part.replace("_", " "))
        }
        if not aliases:
            return value
        either = "|".join(map(re.escape, sorted(aliases, key=len, reverse=True)))
        pattern = re.compile(rf"(?<!\w)(?:{either})(?!\w)", re.IGNORECASE)

        def within(each: Any) -> Any:
            if isinstance(each, dict):
                return {within(key): within(inner) for key, inner in each.items()}
            if isinstance(each, list | tuple):
                return [within(inner) for inner in each]
            if isinstance(each, str):
                return pattern.sub(lambda found: aliases.get(found[0].lower(), "a part"), each)
            return each

        return within(value)

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Around work on the session's robot, whose errors name its parts."""
        try:
            yield
        except FlexgaitError as error:
            error.args = (self.aliased(str(error)),)
            raise

    def quoting(self, text: str, gist: str) -> str:
        """For a text that may quote the files. Of its words, only the numbers of lines and rows pass."""
        if self.salt is None:
            return text
        places = [place.lower() for place in _PLACE.findall(text)[:_MOST_PLACES]]
        at = "first at" if len(places) == _MOST_PLACES else "at"
        return f"{gist}, {at} {', '.join(places)}. {_WITHHELD}" if places else f"{gist}. {_WITHHELD}"

    def damage(self, sentences: Iterable[str]) -> tuple[str, ...]:
        gist = "Some samples are damaged or cut off, and are left out"
        return tuple(dict.fromkeys(self.quoting(sentence, gist) for sentence in sentences))

    def skeleton(self, skeleton: Json) -> Json:
        shown: Json = self.knowing(skeleton).aliased(skeleton)
        return shown | {"name": self.robot_name(skeleton["name"])}

    def robot_name(self, name: str) -> str:
        return name if self.salt is None or self.robot_is_open else "uploaded"

    def scores(self, scores: Json | None) -> Json | None:
        if scores is None or self.robot_is_open:
            return scores
        return scores | {"tilt_rmse": {self.name(imu): error for imu, error in scores["tilt_rmse"].items()}}

    def event(self, data: Json) -> Json:
        """Only an event with a `detail` may quote a file, there and in its `what`."""
        if self.salt is None:
            return data
        # Force sensors, and IMUs with no robot, are not among the robot's parts.
        named = re.split(r"\.| or | and ", data.get("where", ""))
        dotted = (data.get("sensor", ""), *data.get("spoils", ()), *data.get("signals", ()))
        named += [name.partition(".")[2] for name in dotted]
        is_open = self.robot_is_open and bool(self.parts)
        screen = replace(self, robot_is_open=is_open, parts=self.parts | {*filter(None, named)})
        shown: Json = screen.aliased(data)
        if not (detail := data.get("detail")):
            return shown
        if data.get("fault") == "words":
            columns = detail.partition(": ")[2].rstrip(".").split(", ")
            detail = f"Columns of words were left out: {', '.join(map(self.name, columns))}."
        else:
            detail = self.quoting(detail, _LOG_FAULTS.get(data.get("fault", ""), "Something went wrong"))
        return shown | {key: detail for key in ("detail", "what") if key in data}
