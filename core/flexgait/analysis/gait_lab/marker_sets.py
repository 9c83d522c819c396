"""The names under which common marker sets know the body's landmarks.

They cover Plug-in Gait, Helen Hayes, CAST and IOR, and the OpenSim examples. `{s}` stands for the side.
A landmark is the mean of the first group whose markers are all there.
"""

import re
from collections.abc import Mapping

import numpy as np

from flexgait.table import Floats

SIDES = ("left", "right")
Markers = Mapping[str, Floats]

# fmt: off
_GROUPS = {
    "asis": ["{s}ASI", "{s}ASIS", "{s}IAS"],
    "sacrum": ["LPSI RPSI", "LPSIS RPSIS", "LIPS RIPS", "SACR", "VSAC", "VSacral", "Sacrum"],
    "hip": ["{s}HJC", "{s}HipCentre", "{s}FTC", "{s}GTR", "{s}TRO", "{s}Hip"],
    "knee": ["{s}KJC", "{s}FLE {s}FME", "{s}LFC {s}MFC", "{s}KNE {s}KNM", "{s}KneeLat {s}KneeMed",
             "{s}Knee {s}KneeMedial", "{s}KNE", "{s}Knee", "{s}FLE", "{s}LFC", "{s}KneeLat"],
    "ankle": ["{s}AJC", "{s}FAL {s}TAM", "{s}LMAL {s}MMAL", "{s}ANK {s}MED", "{s}AnkleLat {s}AnkleMed",
              "{s}Ankle {s}AnkleMedial", "{s}ANK", "{s}Ankle", "{s}FAL", "{s}LMAL", "{s}AnkleLat"],
    "heel": ["{s}HEE", "{s}Heel", "{s}FCC", "{s}CAL"],
    "toe": ["{s}TOE", "{s}FM2", "{s}MT2", "{s}FM1 {s}FM5", "{s}MT1 {s}MT5", "{s}ToeLat {s}ToeMed",
            "{s}ToeTip"],
    "thigh": ["{s}ThighUpper {s}ThighFront {s}ThighRear", "{s}TH1 {s}TH2 {s}TH3", "{s}THI", "{s}Thigh"],
    "shank": ["{s}ShankUpper {s}ShankFront {s}ShankRear", "{s}TB1 {s}TB2 {s}TB3", "{s}SK1 {s}SK2 {s}SK3",
              "{s}TIB", "{s}Shank"],
    "shoulder": ["{s}SJC", "{s}SHO", "{s}Shoulder", "{s}Acromium", "{s}Acromion", "{s}ACR", "{s}SAJ",
                 "{s}CAJ", "{s}SAE"],
    "neck": ["C7 CLAV", "C7 IJ", "CV7 SJN", "CV7 SNJ"],
    "elbow": ["{s}EJC", "{s}HLE {s}HME", "{s}LEL {s}MEL", "{s}ELB", "{s}Elbow", "{s}HLE", "{s}LEL"],
    "wrist": ["{s}WRA {s}WRB", "{s}WristMed {s}WristLat", "{s}RSP {s}USP", "{s}RSP {s}UHE",
              "{s}FAradius {s}FAulna", "{s}WRI", "{s}Wrist"],
    "head": ["LFHD RFHD LBHD RBHD", "LHDF RHDF LHDB RHDB", "LAH RAH LPH RPH", "LTemple RTemple",
             "FrontHead RearHead", "LEAR REAR"],
}
# fmt: on

# The hip's centre from between the front iliac spines, in shares of their distance (Bell et al. 1990).
_HIP_BEHIND, _HIP_OUTWARD, _HIP_BELOW = 0.19, 0.36, 0.30


def plain(label: str) -> str:
    """`Subject:L.Heel`, `l_heel` and `LHEEL` are one name."""
    return re.sub(r"[\W_]", "", label.rpartition(":")[2]).lower()


def find(markers: Markers, landmark: str, side: str = "left") -> tuple[str, ...]:
    """The markers whose mean is this landmark, or none.

    A group that is seen in far fewer frames than another, as one from a static trial is, gives way to it.
    """
    labels = {plain(label): label for label in reversed(list(markers))}
    seen = {}
    for group in _GROUPS[landmark]:
        names = [plain(name) for name in group.format(s=side[0]).split()]
        if all(name in labels for name in names):
            found = tuple(labels[name] for name in names)
            seen[found] = int(np.isfinite(mean_of(markers, found)[:, 0]).sum())
    return next((found for found, frames in seen.items() if frames > 0.5 * max(seen.values())), ())


def mean_of(markers: Markers, names: tuple[str, ...]) -> Floats:
    return np.asarray(np.mean([markers[name] for name in names], axis=0))


def hip_centres(markers: Markers) -> dict[str, Floats]:
    """Two more markers, `L.HipCentre` and `R.HipCentre`, if the pelvis has those that place them."""
    groups = [find(markers, "asis", "left"), find(markers, "asis", "right"), find(markers, "sacrum")]
    if not all(groups):
        return {}
    left, right, sacrum = (mean_of(markers, group) for group in groups)
    middle, across = 0.5 * (left + right), left - right
    width = np.linalg.norm(across, axis=1, keepdims=True)
    up = np.cross(middle - sacrum, across)
    up *= width / np.linalg.norm(up, axis=1, keepdims=True)
    between = middle - _HIP_BEHIND * np.cross(across, up) / width - _HIP_BELOW * up
    return {"L.HipCentre": between + _HIP_OUTWARD * across, "R.HipCentre": between - _HIP_OUTWARD * across}
