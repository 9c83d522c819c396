"""The Caddyfile, run by Caddy on this machine alone."""

import os
import shutil
import socket
import ssl
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from flexgait.device import DeviceLink, LinkError
from flexgait_server.cli import main
from tests.conftest import skip_or_fail
from tests.support.devices import robot_with_token
from tests.support.logs import csv_lines, imu_table, saved
from tests.support.waiting import wait_for

CADDYFILE = (Path(__file__).parents[2] / "deploy" / "Caddyfile").read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.fixture
def start_proxy(shared_server, tmp_path):
    """Gives the port and the root certificate of a proxy for this domain."""
    if not shutil.which("caddy"):
        skip_or_fail("Caddy is not installed.")
    port, root, processes = free_port(), tmp_path / "caddy/pki/authorities/local/root.crt", []
    options = f"admin off\nskip_install_trust\ndefault_bind 127.0.0.1\nhttps_port {port}\n"
    options += f"auto_https disable_redirects\nhttp_port {free_port()}\n"
    text = CADDYFILE.replace("app:8000", shared_server.url)
    text = text.replace("{\n", "{\n" + options, 1) if text.startswith("{\n") else f"{{\n{options}}}\n{text}"
    (tmp_path / "Caddyfile").write_text(text)

    def start(domain):
        settings = {"FLEXGAIT_DOMAIN": domain, "FLEXGAIT_TLS": "internal", "PATH": os.environ["PATH"]}
        settings |= dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(tmp_path))
        processes.append(subprocess.Popen(["caddy", "run"], cwd=tmp_path, env=settings))
        wait_for(lambda: shakes_hands(port, root, domain), "a handshake", 20)
        return port, root

    yield start
    for process in processes:
        process.kill()
        process.wait()


def shakes_hands(port, root, name):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as connection:
        ssl.create_default_context(cafile=root).wrap_socket(connection, server_hostname=name).close()
        return True


def test_an_ip_address_is_served_although_the_proxy_listens_on_another(start_proxy):
    """As behind Docker's port mapping. Only the certificate names that address; nothing calls it."""
    port, root = start_proxy("192.0.2.7")
    assert shakes_hands(port, root, "192.0.2.7") and not shakes_hands(port, root, "192.0.2.8")


def test_a_robot_is_told_of_an_unknown_authority_and_links_once_it_trusts_it(
    start_proxy, shared_server, tmp_path, monkeypatch
):
    port, root = start_proxy("127.0.0.1")
    url, (_, token) = f"https://127.0.0.1:{port}", robot_with_token(shared_server)
    with pytest.raises(SystemExit, match=r"certificate is not trusted.*SSL_CERT_FILE"):
        main(["send", str(saved(tmp_path, csv_lines(imu_table()))), "--url", url, "--token", token])
    monkeypatch.setenv("SSL_CERT_FILE", str(root))
    with DeviceLink(url, token) as link:
        assert link.wait().session_id > 0


def test_https_to_a_plain_port_is_told_and_not_tried_again(shared_server):
    link = DeviceLink(shared_server.url.replace("http", "https"), "token")
    with pytest.raises(LinkError, match="speaks HTTPS"):
        link.wait(20)
    wait_for(lambda: not link.active, "the link to give up", 5)
