"""The rounds of `stayline watch`: look, send what is finished, and say what became of each file."""

import hashlib
import shutil
import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, NoReturn

from stayline import InputError
from stayline_cli.watch.folder import File, Folder, ends_in_mid_line, open_for_writing
from stayline_cli.watch.journal import Entry, Journal
from stayline_cli.watch.sending import Sender, is_outage
from stayline_client import JobFailedError, ServiceError

_SECONDS_BETWEEN_LOOKS = 1.0
_REST_OVER_WORK = 20
"""A folder of very many files is looked at less often, so that looking takes no more than 5% of a processor."""
_LONGEST_PAUSE = 30.0
"""In an outage the pause between tries doubles up to so many seconds."""
_RETRY_SECONDS = 3600.0
"""A refused file is tried again after this, since its channel may have been created meanwhile."""


def tell(message: str, *, is_trouble: bool = True) -> None:
    """One line of the log. Names and cells come from files, so control characters are shown as escapes."""
    text = "".join(character if character.isprintable() else repr(character)[1:-1] for character in message)
    print(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {text}", file=sys.stderr if is_trouble else sys.stdout, flush=True)


def _with_remedy(error: ServiceError) -> str:
    """The service's refusal, with the flag in place of a parameter that `watch` does not have."""
    if error.field == "start":
        return f"{error}. The flag --name-format gives the start, and is only for files that have no dates"
    return str(error).replace("PUT /v1/channels/NAME", "`stayline channels set`")


class _Refusal(NamedTuple):
    reason: str
    retry_at: float


class Watcher:
    def __init__(self, folder: Folder, journal: Journal, sender: Sender) -> None:
        self._folder = folder
        self._journal = journal
        self._sender = sender
        self._refused: dict[File, _Refusal] = {}
        self._waiting: dict[str, str] = {}
        """Why each file, by its name, was last held back."""
        self._named_columns: set[str] = set()
        self._sent = 0
        self._known = 0
        """How many of the files at the last look had been sent before."""
        self._seconds_looking = 0.0

    def once(self) -> bool:
        """Send the files that are there and finished. Return whether none was refused."""
        self._meet_service()
        first_look = set(self._unsent())
        while seconds := max(map(self._folder.seconds_to_settle, first_look), default=0):
            time.sleep(seconds)
        unsent = self._unsent()
        for file in unsent:
            if file not in first_look:
                self._hold(file, "it is still changing")
        self._send_finished([file for file in unsent if file in first_look])
        counts = f"{self._sent:,} sent, {len(self._refused):,} refused, {len(self._waiting):,} not finished"
        tell(f"Files: {counts}, {self._known:,} sent before.", is_trouble=False)
        return not (self._refused or self._folder.unreadable)

    def for_ever(self) -> NoReturn:
        tell(f"Watching {self._folder.path} for {self._sender.client.url}", is_trouble=False)
        outage = None
        has_met = False
        pause = _SECONDS_BETWEEN_LOOKS
        while True:
            try:
                if not has_met:
                    self._meet_service()
                self._send_finished(self._unsent())
            except (ServiceError, OSError) as error:
                if isinstance(error, ServiceError) and not is_outage(error):
                    raise
                if str(error) != outage:
                    tell(f"Waiting, and trying again: {error}")
                outage = str(error)
                has_met = False
                pause = min(2 * pause, _LONGEST_PAUSE)
            else:
                if outage:
                    tell("The outage is over.", is_trouble=False)
                outage = None
                has_met = True
                pause = max(_SECONDS_BETWEEN_LOOKS, _REST_OVER_WORK * self._seconds_looking)
            time.sleep(pause)

    def _meet_service(self) -> None:
        """Check the address and the key, and that this is still the service that the journal speaks of."""
        next(self._sender.client.channels(), None)
        if lost := self._journal.forget_lost(self._sender.is_stored):
            tell(f"The service no longer has the last {lost:,} of the files sent. Those still here are sent again.")

    def _unsent(self) -> list[File]:
        started = time.process_time()
        files = [file for file in self._folder.look() if self._folder.path / file.name != self._journal.path]
        unsent = [file for file in files if not self._journal.has(file)]
        self._known = len(files) - len(unsent)
        self._refused = {file: self._refused[file] for file in unsent if file in self._refused}
        self._waiting = {file.name: self._waiting[file.name] for file in unsent if file.name in self._waiting}
        self._seconds_looking = time.process_time() - started
        return unsent

    def _is_due(self, file: File) -> bool:
        is_resting = file in self._refused and time.monotonic() < self._refused[file].retry_at
        return not (is_resting or self._folder.seconds_to_settle(file))

    def _send_finished(self, files: list[File]) -> None:
        due = list(filter(self._is_due, files))
        being_written = open_for_writing() if due else set()
        for file in due:
            try:
                self._send(file, being_written)
            except JobFailedError as error:
                self._refuse(file, error.job["error"]["message"] if error.job["error"] else str(error))
            except ServiceError as error:
                # A key that is refused would fail every file alike.
                if is_outage(error) or error.status in (401, 403):
                    raise
                self._refuse(file, _with_remedy(error))
            except InputError as error:
                self._refuse(file, str(error))

    def _send(self, file: File, being_written: set[str]) -> None:
        with TemporaryDirectory(prefix="stayline-watch-") as scratch:
            copy = Path(scratch, "file")
            if reason := self._copy_if_finished(file, copy, being_written):
                return self._hold(file, reason)
            self._waiting.pop(file.name, None)
            with copy.open("rb") as content:
                sha256 = hashlib.file_digest(content, "sha256").hexdigest()
            start = self._sender.start_of(file.name)
            if same := self._journal.same_content(sha256, start):
                self._journal.add(Entry(*file, sha256, start, same.dataset))
                self._known += 1
                return tell(f"{file.name} was already sent, as {same.name}.", is_trouble=False)
            dataset_id = self._sender.dataset_of(copy, file.name, sha256)
            result = self._sender.feed(dataset_id, start)
            is_again = self._journal.has_name(file.name)
            self._journal.add(Entry(*file, sha256, start, dataset_id))
            self._sent += 1
            self._report(file, result, is_again=is_again)
            if ends_in_mid_line(copy):
                tell(f"{file.name}: its last line is not ended, so its last value may have been cut short.")

    def _copy_if_finished(self, file: File, copy: Path, being_written: set[str]) -> str | None:
        """Copy a file, so that what is sent is what was judged finished. Otherwise return why it must wait."""
        try:
            if reason := self._folder.why_unfinished(file, being_written):
                return reason
            shutil.copyfile(self._folder.path / file.name, copy)
            return None if self._folder.is_unchanged(file) else "it is still changing"
        except FileNotFoundError:
            return "it has gone"
        except PermissionError as error:
            # Windows keeps others out of a file that is being written.
            if sys.platform == "win32":
                return "it cannot be opened"
            raise InputError(f"it cannot be read: {error.strerror}") from None
        except OSError as error:
            raise InputError(f"it cannot be copied: {error.strerror}") from None

    def _hold(self, file: File, reason: str) -> None:
        if self._waiting.get(file.name) != reason:
            tell(f"{file.name} is not sent yet: {reason}.", is_trouble=False)
        self._waiting[file.name] = reason

    def _refuse(self, file: File, reason: str) -> None:
        if file not in self._refused or self._refused[file].reason != reason:
            tell(f"{file.name} is refused: {reason}")
        self._refused[file] = _Refusal(reason, time.monotonic() + _RETRY_SECONDS)

    def _report(self, file: File, result: dict[str, Any], *, is_again: bool) -> None:
        count = len(result["summary"]["channels"])
        channels = "1 channel" if count == 1 else f"{count:,} channels"
        what = "has changed, and is sent again" if is_again else "is sent"
        tell(f"{file.name} {what} to {channels}. {result['answer']}", is_trouble=False)
        skipped = result["summary"]["skipped"]
        if not self._named_columns.issuperset(skipped):
            names = ", ".join(map(repr, skipped))
            tell(f"{file.name}: skipped here and in later files, having no channel: {names}.", is_trouble=False)
            self._named_columns.update(skipped)
        for warning in result["warnings"]:
            # The service names only the first of the skipped columns, and does so for every file.
            if not warning["message"].startswith("Skipped, having no channel"):
                tell(f"{file.name}: Warning ({warning['code']}): {warning['message']}")
