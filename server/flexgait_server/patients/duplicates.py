"""Patients who may be the same person. To warn needlessly costs a glance, so the match is generous."""

import re
from datetime import date
from difflib import SequenceMatcher
from functools import lru_cache

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.patients.service import folded
from flexgait_server.patients.tables import PatientRow

_MOST_SHOWN, _MOST_WORDS = 5, 12
_NEAR = 0.75  # the share of their letters that two spellings of a word have in common
_SAME_SOUND = str.maketrans("cqyzw", "kkisv", "h")


def _words(name: str) -> list[str]:
    """In plain letters, of which those that sound alike are made one: Catherine and Kathryn come close."""
    words = re.findall(r"[a-z]+|\d+", folded(name).replace("ph", "f"))[:_MOST_WORDS]
    return [re.sub(r"([a-z])\1+", r"\1", word.translate(_SAME_SOUND)) or word for word in words]


@lru_cache(maxsize=4096)
def _are_near(one: str, other: str) -> bool:
    if one.isdigit() or other.isdigit():
        return one == other
    matcher = SequenceMatcher(None, one, other)
    return matcher.real_quick_ratio() >= _NEAR and matcher.quick_ratio() >= _NEAR and matcher.ratio() >= _NEAR


def _is_initial(one: str, other: str) -> bool:
    return one[0] == other[0] and one[0].isalpha() and 1 in (len(one), len(other))


def _alike(one: list[str], other: list[str], same_birth: bool) -> bool:
    """Each word of the shorter name is in the other, in any order. With one date of birth, any word does."""
    fewer, more = sorted((one, other), key=len)
    spare, unmatched = list(more), []
    for word in fewer:
        if match := word if word in spare else next((each for each in spare if _are_near(word, each)), None):
            spare.remove(match)
        else:
            unmatched.append(word)
    if len(unmatched) == len(fewer):
        return bool(fewer) and _joined_alike(one, other)
    is_whole = all(any(_is_initial(word, each) for each in spare) for word in unmatched)
    return same_birth or (is_whole and (len(fewer) > 1 or len(more) == 1)) or _joined_alike(one, other)


def _joined_alike(one: list[str], other: list[str]) -> bool:
    """The same name with its spaces elsewhere, as in De La Cruz, and with any of its words first."""
    joined = "".join(other)
    return any("".join(one[at:] + one[:at]) == joined for at in range(len(one)))


def likely_duplicates(db: Session, name: str, born: date | None, but: int | None) -> list[PatientRow]:
    """Archived patients too. Those with that date of birth come first, and then the newest."""
    words = _words(name)
    others = select(PatientRow.id, PatientRow.name, PatientRow.date_of_birth).where(PatientRow.id != but)
    found = [
        (same_birth, row.id)
        for row in db.execute(others)
        if _alike(words, _words(row.name), same_birth := born is not None and born == row.date_of_birth)
    ]
    return [db.get_one(PatientRow, each) for _, each in sorted(found, reverse=True)[:_MOST_SHOWN]]
