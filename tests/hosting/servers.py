"""What operators put around the service: nginx, PgBouncer, a standby and a broker with TLS, all on loopback."""

import os
import shutil
import subprocess
import tempfile
import threading
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.settings import Settings
from stayline_cli.tether import Tethered
from stayline_gateway.access import KeyRing
from stayline_gateway.server import Gateway, listen, url_of
from tests.processes import accepts, free_ports, start_valkey, until


def tool(name, package=None):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if found is None:
        assert not os.environ.get("REQUIRE_SYSTEM_TOOLS"), f"{name} is required"
        pytest.skip(f"{name} is not installed; Debian's package is {package or name}")
    return found


@contextmanager
def serving(command, port):
    server = Tethered(list(map(str, command)))
    try:
        until(lambda: accepts(port) or not server.is_alive())
        assert server.is_alive()
        yield server
    finally:
        server.stop()


@contextmanager
def nginx(locations):
    """Yields the URL of an nginx whose one server has these locations."""
    program = tool("nginx")
    (port,) = free_ports(1)
    with tempfile.TemporaryDirectory() as folder:
        paths = "".join(f"{use}_temp_path {folder};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        Path(folder, "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}} "
            f"http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port}; {locations} }} }}"
        )
        with serving([program, "-e", "stderr", "-p", folder, "-c", "nginx.conf"], port):
            yield f"http://127.0.0.1:{port}"


@contextmanager
def pgbouncer(database_url):
    """Yields the database's URL through a PgBouncer in transaction mode, whose server connections take turns."""
    program = tool("pgbouncer")
    target = urlsplit(database_url)
    (port,) = free_ports(1)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        lines = [
            "[databases]",
            f"stayline = host=127.0.0.1 port={target.port} dbname={target.path[1:]} user={target.username}",
            "[pgbouncer]",
            "listen_addr = 127.0.0.1",
            f"listen_port = {port}",
            "unix_socket_dir =",
            "auth_type = any",
            "pool_mode = transaction",
            "default_pool_size = 3",
            "server_round_robin = 1",
        ]
        (config := Path(folder, "pgbouncer.ini")).write_text("\n".join(lines))
        # It refuses to run as root.
        as_user = ["--user=nobody"] if os.geteuid() == 0 else []
        with serving([program, "--quiet", *as_user, config], port):
            yield f"postgresql://{target.username}@127.0.0.1:{port}/stayline"


@contextmanager
def catalogue_in(folder, **settings):
    """Yields a catalogue with a broker of its own, not yet prepared."""
    (port,) = free_ports(1)
    broker = start_valkey(port, folder)
    try:
        with closing(
            Catalogue(Settings(data_dir=folder, broker_url=f"redis://127.0.0.1:{port}", **settings))
        ) as opened:
            yield opened
    finally:
        broker.stop()


@contextmanager
def gateway_of(catalogue):
    """Yields an HTTP client of a gateway on a thread, which saves the seconds that a new process takes to import."""
    catalogue.prepare()
    ring = KeyRing(catalogue)
    gateway = Gateway(catalogue, ring)
    with (
        listen("127.0.0.1", 0, ring) as listener,
        httpx.Client(base_url=url_of(listener), trust_env=False, timeout=60) as http,
    ):
        thread = threading.Thread(target=gateway.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield http
        finally:
            gateway.stop()
            thread.join()


def certificate(folder, name, subject):
    """Make a self-signed certificate, which is thus its own authority, and return its file and its key's."""
    files = folder / f"{name}.crt", folder / f"{name}.key"
    request = "req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
    names = ["-subj", f"/CN={name}", "-addext", f"subjectAltName={subject}", "-out", files[0], "-keyout", files[1]]
    subprocess.run([tool("openssl"), *request.split(), *names], check=True, capture_output=True)
    return files


@contextmanager
def redis_with_tls(certificate_file, key_file):
    """Yields its URL."""
    (port,) = free_ports(1)
    options = ["--bind", "127.0.0.1", "--port", 0, "--save", "", "--logfile", os.devnull, "--dir", key_file.parent]
    tls = ["--tls-port", port, "--tls-cert-file", certificate_file, "--tls-key-file", key_file]
    with serving([tool("redis-server"), *options, *tls, "--tls-auth-clients", "no"], port):
        yield f"rediss://127.0.0.1:{port}/0"
