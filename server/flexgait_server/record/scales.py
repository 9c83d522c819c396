"""The clinical tests, each with its unit and range. Only results are kept: no instrument's text is here."""

from dataclasses import dataclass
from typing import Literal, get_args

Test = Literal["10MWT", "6MWT", "TUG", "FAC", "Berg", "MAS"]
Grade = Literal["0", "1", "1+", "2", "3", "4"]
Muscle = Literal[
    "hip_flexors",
    "hip_extensors",
    "hip_adductors",
    "knee_flexors",
    "knee_extensors",
    "ankle_plantar_flexors",
    "ankle_dorsiflexors",
    "ankle_invertors",
    "shoulder_adductors",
    "elbow_flexors",
    "elbow_extensors",
    "wrist_flexors",
    "finger_flexors",
]
GRADES: tuple[Grade, ...] = get_args(Grade)
"""Those of the Modified Ashworth scale, in order. They are ranks: no sum or mean of them means anything."""


@dataclass(frozen=True)
class Scale:
    """With no `unit` it counts whole points. A measured test's range is wide, and only catches a slip."""

    title: str
    least: float
    most: float
    unit: str = ""
    digits: int = 0
    higher_is_better: bool = True

    @property
    def range(self) -> str:
        span = f"from {self.least:g} to {self.most:g}"
        return f"{span} {self.unit}" if self.unit else f"a whole number {span}"

    def text(self, value: float) -> str:
        return f"{value:.{self.digits}f} {self.unit or f'of {self.most:g}'}"


SCALES: dict[str, Scale] = {
    "10MWT": Scale("10-metre walk", 0, 3, "m/s", digits=2),
    "6MWT": Scale("6-minute walk", 0, 1000, "m"),
    "TUG": Scale("Timed Up and Go", 2, 900, "s", digits=1, higher_is_better=False),
    "FAC": Scale("Functional Ambulation Category", 0, 5),
    "Berg": Scale("Berg Balance Scale", 0, 56),
    "MAS": Scale("Modified Ashworth", 0, 4, higher_is_better=False),
}
