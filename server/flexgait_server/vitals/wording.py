"""A reading in words."""

from flexgait_server.vitals.schemas import VitalsView

MEASURES = {
    "systolic": ("Systolic pressure", " mmHg"),
    "diastolic": ("Diastolic pressure", " mmHg"),
    "pulse": ("Pulse", "/min"),
    "spo2": ("Oxygen saturation", " %"),
    "exertion": ("Exertion", " of 20"),
    "pain": ("Pain", " of 10"),
}
"""Each value's label, and what follows its number."""


def vitals_line(reading: VitalsView) -> str:
    """Such as `Seated: blood pressure 120/80 mmHg, pulse 72/min`. It has neither the time nor the flags."""
    parts = {
        name: f"{label.lower()} {value}{unit}"
        for name, (label, unit) in MEASURES.items()
        if (value := getattr(reading, name)) is not None
    }
    if "systolic" in parts and "diastolic" in parts:
        parts["systolic"] = f"blood pressure {reading.systolic}/{reading.diastolic} mmHg"
        del parts["diastolic"]
    line = ", ".join(parts.values())
    line = f"{reading.posture}: {line}" if reading.posture else line
    return line[0].upper() + line[1:]
