"""One patient's uploads of the same walk: sound, and with a pelvis accelerometer that reads no gravity."""

from tests.support.server import ok


def sound_and_spoilt(server, data):
    """The ids of the patient and of the two sessions."""
    folder, patient_id = data / "faulty-sensors", server.add_patient()
    replies = [
        server.upload(folder / name, folder / "robot.toml", folder / "robot.urdf", patient_id=patient_id)
        for name in ("0-clean.parquet", "7-gravity-removed.parquet")
    ]
    return patient_id, *(server.ended(ok(reply)["id"])["id"] for reply in replies)
