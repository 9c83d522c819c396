"""`flexgait analyze --correct`: the corrections that the diagnosis offers, applied and kept."""

from collections.abc import Callable
from pathlib import Path

from flexgait.analysis.analyze import Analysis
from flexgait.errors import LogError, SettingError
from flexgait.logs import Correction, LogMapping
from flexgait.logs.base.files import replacing
from flexgait.text_files import read_text

_MOST_ROUNDS = 5  # a fault may hide another


def _as_text(corrections: list[Correction]) -> str:
    return LogMapping(corrections=tuple(corrections)).to_toml().partition("\n")[2]


def analyze_corrected(analyze: Callable[[LogMapping], Analysis], log: Path, given: Path | None) -> Analysis:
    """The corrections go at the end of the given mapping file, or else into a new one."""
    path = given or Path(f"{log.stem}-mapping.toml")
    if not given and path.exists():
        raise SettingError(f"{path} exists already. Add --mapping {path} to use it, or move it away.")
    text = read_text(given, "mapping", LogError) if given else LogMapping().to_toml()
    mapping, added = LogMapping.from_text(text), list[Correction]()
    analysis = analyze(mapping)
    for _ in range(_MOST_ROUNDS):
        if not (faults := [fault for fault in analysis.faults if len(fault.corrections) == 1]):
            break
        for fault in faults:
            print(f"Corrected: {fault.what}")
            added += fault.corrections
        analysis = analyze(mapping.corrected(*added))
    if not added:
        print("No finding has a certain correction, so no mapping was written.")
        return analysis
    text = f"{text.rstrip()}\n{_as_text(added)}"
    try:
        LogMapping.from_text(text)
    except LogError:  # its corrections are written as an inline list, which cannot be added to
        text = mapping.corrected(*added).to_toml()
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
    print(f"The corrections are in {path}. Add --mapping {path} for this robot's other logs.")
    return analysis


def print_offers(analysis: Analysis) -> None:
    if any(len(fault.corrections) == 1 for fault in analysis.faults):
        print("Add --correct to put that right in the mapping, and analyse again.")
    for fault in analysis.faults:
        if len(fault.corrections) > 1:
            print(f"Once you know which of {fault.where} it is, add that one of these to the mapping:")
            print(_as_text(list(fault.corrections)))
