import os
import subprocess
import sys

import pytest

from flexgait.errors import SettingError
from flexgait_server.kit.settings import default_data, settings_for


@pytest.mark.parametrize("named", ["Asia/Tokyo", ":Asia/Tokyo"])
def test_the_clinics_zone_is_by_default_the_machines(named):
    program = "from flexgait_server.kit.settings import settings_for; print(settings_for(None).time_zone)"
    assert (
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"TZ": named})
        == b"Asia/Tokyo\n"
    )


def test_a_zone_that_is_asked_for_must_exist():
    assert settings_for(None, time_zone="Europe/Paris").time_zone == "Europe/Paris"
    with pytest.raises(SettingError, match="no time zone 'Paris'"):
        settings_for(None, time_zone="Paris")


def test_the_data_directory_stays_where_users_have_it(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", "")
    assert default_data() == tmp_path / ".local/share/flexgait"
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "elsewhere"))
    assert default_data("flexgait-demo") == tmp_path / "elsewhere/flexgait-demo"
