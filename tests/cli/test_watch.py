"""`stayline watch` against a real service."""

import gzip
import os
import shutil
import socket
import socketserver
import subprocess
import threading
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from typer.testing import CliRunner

from stayline import InputError
from stayline_cli.main import app
from stayline_cli.watch.folder import Folder, ends_in_mid_line
from stayline_cli.watch.journal import Journal, usual_path
from stayline_client import ServiceError
from tests.cli.loggers import Logger, moment
from tests.processes import ENVIRONMENT, STAYLINE, free_ports, until


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (tmp_path / "logger").mkdir()
    return tmp_path / "logger"


@pytest.fixture
def once(client, folder):
    def once(*options, status=0):
        arguments = ["watch", str(folder), "--once", "--settle=0.05", f"--url={client.url}", *options]
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done.output

    return once


def datasets_of(client, logger):
    return [dataset["name"] for dataset in client.datasets(tags=[logger.tag])]


def test_files_in_any_order_give_one_record_and_each_is_sent_once(client, folder, once):
    logger = Logger(client)
    tag = f"--tag={logger.tag}"
    (folder / "b.csv.gz").write_bytes(gzip.compress(logger.text(10, 20).encode()))
    (folder / "c.csv").write_text(logger.text(20, 30))
    printed = once(tag)
    assert "b.csv.gz is sent to 2 channels. 400 of the 400 samples were new." in printed
    assert (printed.count("'air'"), "Linenumber" in printed, "Warning" in printed) == (1, False, False)

    (folder / "late").mkdir()
    (folder / "late/a.csv").write_text(logger.text(0, 10))
    (folder / "c.csv").rename(folder / "late/moved.csv")
    assert "1 sent, 0 refused, 0 not finished, 2 sent before" in once(tag)
    logger.assert_counted(client, 30)
    last_job = next(client.jobs(kind="channel.batch"))
    assert "0 sent, 0 refused, 0 not finished, 3 sent before" in once(tag)
    assert next(client.jobs(kind="channel.batch")) == last_job
    assert datasets_of(client, logger) == ["late/a.csv", "c.csv", "b.csv.gz"]


def test_a_lost_or_torn_journal_doubles_nothing(client, folder, once):
    logger = Logger(client)
    tag = f"--tag={logger.tag}"
    (folder / "a.csv").write_text(logger.text(0, 10))
    once(tag)
    journal = usual_path(folder, client.url)
    journal.write_bytes(journal.read_bytes()[:-20])
    assert "0 of the 400 samples were new" in once(tag)
    assert "1 sent before" in once(tag)
    shutil.rmtree(journal.parent)
    assert "0 of the 400 samples were new" in once(tag)
    assert datasets_of(client, logger) == ["a.csv"]
    logger.assert_counted(client, 10)


def test_what_the_service_has_lost_is_sent_again(client, folder, once):
    logger = Logger(client)
    (folder / "a.csv").write_text(logger.text(0, 10))
    once()
    client.delete_channel(logger.names[0])
    logger.set_up(client)
    assert "200 of the 400 samples were new" in once("--resend")
    for name in logger.names:
        client.delete_channel(name)
    dataset = client.dataset("a.csv")["id"]
    for job in client.dataset_lineage(dataset)["jobs"]:
        client.delete_job(job["id"])
    client.delete_dataset(dataset)
    logger.set_up(client)
    assert "no longer has the last 1" in once()
    logger.assert_counted(client, 10)


def test_unfinished_files_wait(client, folder, once):
    logger = Logger(client)
    (folder / "cut.csv").write_text(logger.text(0, 10)[:-3])
    (folder / "renamed.csv.part").write_text(logger.text(10, 15))
    (folder / "empty.csv").touch()
    os.mkfifo(folder / "pipe.csv")
    with (folder / "open.csv").open("w") as file:
        file.write(logger.text(20, 25))
        file.flush()
        printed = once("--settle=0.3")
    assert "cut.csv is not sent yet: its last line is not ended" in printed
    assert "open.csv is not sent yet: a program has it open for writing" in printed
    assert "0 sent, 0 refused, 3 not finished" in printed
    assert client.channel(logger.names[0])["samples"] == 0

    (folder / "cut.csv").write_text(logger.text(0, 10))
    (folder / "renamed.csv.part").rename(folder / "renamed.csv")
    (folder / "empty.csv").write_text(logger.text(15, 20)[:-1])
    os.utime(folder / "empty.csv", (0, 0))
    assert "empty.csv: its last line is not ended, so its last value may have been cut short" in once()
    (folder / "open.csv").write_text(logger.text(20, 30))
    assert "open.csv has changed, and is sent again to 2 channels. 200 of the 400 samples were new" in once()
    logger.assert_counted(client, 30)


def test_a_file_must_be_seen_to_be_still_whatever_its_date(folder):
    path = folder / "a.csv"
    path.write_text("1\n")
    os.utime(path, (0, 0))
    watched = Folder(folder, (), 0.2, print)
    (first,) = watched.look()
    assert watched.seconds_to_settle(first) > 0
    until(lambda: watched.look() == [first] and not watched.seconds_to_settle(first))
    path.write_text("1\n2\n")
    os.utime(path, (0, 0))
    assert not watched.is_unchanged(first)
    assert watched.seconds_to_settle(*watched.look()) > 0


@pytest.mark.parametrize(
    ("content", "is_cut"),
    [
        (b"a\r\n1.5\r\n", False),
        (b"a\n1.", True),
        (b"a\n1.5\n" + bytes(5000), True),
        ("a\n1.5\n".encode("utf-16"), False),
        ("a\n1.".encode("utf-16"), True),
        (b'{"a": [1.5]}', False),
        (gzip.compress(b"a\n1.5\n", mtime=0), False),
    ],
    ids=["whole", "cut", "padded", "whole UTF-16", "cut UTF-16", "JSON", "gzip"],
)
def test_text_that_ends_in_mid_line(tmp_path, content, is_cut):
    (tmp_path / "file").write_bytes(content)
    assert ends_in_mid_line(tmp_path / "file") == is_cut


def test_bad_files_are_reported_and_the_rest_go_on(client, folder, once):
    logger = Logger(client)
    whole = gzip.compress(logger.text(10, 20).encode())
    (folder / "0 cut.csv.gz").write_bytes(whole[: len(whole) // 2])
    (folder / "1 notes\x1b[2J.txt").write_text("Battery changed.\n")
    (folder / "2 good.csv").write_text(logger.text(0, 10))
    logger.values[0, 50] += 7
    (folder / "3 other.csv").write_text(logger.text(0, 10))
    printed = once(status=1)
    assert "0 cut.csv.gz is refused: " in printed
    assert r"1 notes\x1b[2J.txt is refused: " in printed
    assert "3 other.csv is refused: the batch overlaps" in printed
    assert "1 sent, 3 refused" in printed

    (folder / "0 cut.csv.gz").write_bytes(whole)
    assert "1 replaced stored ones" in once("--pattern=*.CSV*", "--on-conflict=replace", "--reason=mended")
    assert next(client.changes(logger.names[0]))["reason"] == "mended"
    logger.assert_counted(client, 20)


def test_a_file_with_no_channel_is_sent_once_there_is_one(client, folder, once):
    logger = Logger()
    (folder / "a.csv").write_text(logger.text(0, 10))
    assert f"there is no channel {logger.names[0]!r}" in once(f"--tag={logger.tag}", status=1)
    logger.set_up(client)
    once(f"--tag={logger.tag}")
    assert datasets_of(client, logger) == ["a.csv"]
    logger.assert_counted(client, 10)


def test_names_give_the_times_of_files_that_have_none(client, folder, once):
    logger = Logger(client)
    content = "SG1\n" + "".join(f"{value}\n" for value in logger.values[0, :200])
    for name in ("20260301_110000.csv", "20260301_110010.csv", "20261025_023000.csv", "other.csv"):
        (folder / name).write_text(content)
    assert "The flag --name-format gives" in once("--pattern=other.csv", status=1)
    options = ["--name-format=%Y%m%d_%H%M%S.csv", "--timezone=Europe/Madrid", f"--column={logger.names[0]}:SG1"]
    printed = once(*options, status=1)
    assert ("is ambiguous" in printed, "other.csv is refused: its name does not fit" in printed) == (True, True)
    coverage = client.channel(logger.names[0])["coverage"]
    assert (coverage["start"], coverage["seconds"], coverage["gap_count"]) == (moment(0), 20, 0)


def test_mistakes_in_the_command_stop_it_at_once(client, folder, once, tmp_path):
    with pytest.raises(InputError, match="timezone"):
        once("--timezone=Mars")
    with pytest.raises(ServiceError, match="no answer"):
        once(f"--url=http://127.0.0.1:{free_ports(1)[0]}")
    (other := tmp_path / "results.csv").write_text("precious")
    with pytest.raises(InputError, match="not a journal"):
        once(f"--journal={other}")
    assert other.read_text() == "precious"
    with closing(Journal(usual_path(folder, client.url))), pytest.raises(InputError, match="another"):
        once()


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        def carry(source, target):
            with suppress(OSError):
                while (data := source.recv(65536)) and self.server.is_up:
                    target.sendall(data)
            with suppress(OSError):
                target.shutdown(socket.SHUT_RDWR)

        with socket.create_connection(self.server.service) as service:
            threading.Thread(target=carry, args=(service, self.request), daemon=True).start()
            carry(self.request, service)


@contextmanager
def line_to(url):
    """A way to the service that breaks while `is_up` is false."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Relay) as line:
        line.daemon_threads = True
        line.service = ("127.0.0.1", urlsplit(url).port)
        line.is_up = True
        threading.Thread(target=line.serve_forever, daemon=True).start()
        yield line
        line.shutdown()


def test_it_keeps_watching_through_an_outage(client, folder, tmp_path):
    logger = Logger(client)
    log = tmp_path / "log"
    with line_to(client.url) as line, log.open("w") as output:
        options = ["--settle=0.1", f"--url=http://127.0.0.1:{line.server_address[1]}", f"--journal={folder}/journal"]
        process = subprocess.Popen(
            [*STAYLINE, "watch", folder, *options], stdout=output, stderr=output, env=ENVIRONMENT
        )
        try:
            (folder / "a.csv").write_text(logger.text(0, 10))
            until(lambda: "a.csv is sent" in log.read_text())
            line.is_up = False
            (folder / "b.csv").write_text(logger.text(10, 20))
            until(lambda: "Waiting, and trying again" in log.read_text())
            line.is_up = True
            until(lambda: "The outage is over" in log.read_text())
        finally:
            process.terminate()
        assert process.wait(30) == 0
    assert (log.read_text().count(" is sent to"), "refused" in log.read_text()) == (2, False)
    logger.assert_counted(client, 20)
