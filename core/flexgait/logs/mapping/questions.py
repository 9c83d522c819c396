"""What a proposal guessed, and what it must ask."""

from dataclasses import dataclass, field
from typing import Any

from flexgait.errors import LogError
from flexgait.logs.base.wording import counted, listed
from flexgait.logs.rules import LogMapping

_MOST_SHOWN_ENTRIES = 3  # a part of an answer would mislead


@dataclass(frozen=True)
class Choice:
    """One answer to a `Question`. To give it, merge `mapping` into the mapping in use."""

    label: str
    mapping: LogMapping

    def as_toml(self) -> str:
        return self.mapping.to_toml().partition("\n\n")[2].strip()


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open.

    Attributes:
        subject: the entry of the mapping that settles it, such as `units.gyro`.
        choices: may be none for `time.rate_hz`, which takes any number.
    """

    subject: str
    text: str
    choices: tuple[Choice, ...]

    def __str__(self) -> str:
        options = f" ({listed([choice.label for choice in self.choices])})" if self.choices else ""
        return f"{self.text}{options}"


class AmbiguousLog(LogError):
    """A log can be read in several ways, and no mapping says which."""

    def __init__(self, questions: tuple[Question, ...]) -> None:
        first = questions[0]
        if not first.choices:
            advice = "Answer in a mapping file, with `rate_hz = RATE` under [time]."
        else:
            section, *lines = first.choices[0].as_toml().split("\n")
            entries = " and ".join(f"`{line}`" for line in lines)
            advice = f"Answer in a mapping file, such as {entries} under {section}."
            if len(lines) > _MOST_SHOWN_ENTRIES:
                advice = "Answer in a mapping file. `flexgait mapping --out` drafts one, with each answer."
        others = counted(len(questions) - 1, "more question")
        more = f" `flexgait mapping` shows {others}." if questions[1:] else ""
        super().__init__(f"{first} {advice}{more}")
        self.questions = questions

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.questions,)


@dataclass
class Remarks:
    """Gathered while a mapping is completed."""

    guesses: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def ask(self, subject: str, text: str, answers: dict[str, Any]) -> None:
        """`answers` holds, for each choice's label, the mapping entries that it stands for."""
        choices = tuple(Choice(label, LogMapping.from_dict(entries)) for label, entries in answers.items())
        self.questions.append(Question(subject, text, choices))
