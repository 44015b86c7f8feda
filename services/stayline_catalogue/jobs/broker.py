"""Celery over Redis or Valkey, used only to say "look at task X". What is to be done lives in SQL."""

import base64
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import kombu.exceptions
import redis
from celery import Celery

from stayline_catalogue.database.records import Stage
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.settings import Settings

TASK_NAME = "stayline.look_at_task"
# Workers try the lanes in sorted order: channels' batches, then whole short jobs, then the shards of long ones.
FEED_LANE = "stayline.0.feed"
SHORT_LANE = "stayline.1.short"
LONG_LANE = "stayline.2.long"
LANES = (FEED_LANE, SHORT_LANE, LONG_LANE)
LANE_OF: dict[str, str] = {
    Stage.FEED: FEED_LANE,
    Stage.START: SHORT_LANE,
    Stage.MERGE: SHORT_LANE,
    Stage.SHARD: LONG_LANE,
}
_WORKER_ALIVE = "stayline.worker-alive"
_ENDINGS = "stayline.endings"
_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 5}
# With emulated acknowledgements, one that fails while the broker is away leaves its worker idle for good.
_TRANSPORT = {"ack_emulation": False, "queue_order_strategy": "sorted", "max_retries": 0, **_TIMEOUTS}


def celery_app(settings: Settings) -> Celery:
    url = settings.broker_url.get_secret_value()
    app = Celery("stayline", broker=url, set_as_current=False)
    app.conf.update(
        # These outrank a CELERY_BROKER_URL that is meant for another application.
        broker_read_url=url,
        broker_write_url=url,
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        # Together these stop a busy worker from holding messages that an idle one could take.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options=_TRANSPORT,
    )
    return app


class Broker:
    def __init__(self, settings: Settings) -> None:
        self._app = celery_app(settings)
        self._redis = redis.Redis.from_url(settings.broker_url.get_secret_value(), retry=None, **_TIMEOUTS)

    def publish(self, task_id: str, lane: str) -> None:
        with _reachable():
            self._app.send_task(TASK_NAME, [task_id], queue=lane, retry=False)

    def is_empty(self, lane: str) -> bool:
        with _reachable():
            return not self._redis.llen(lane)

    def next_up(self, lane: str) -> bytes | None:
        """The message that has waited longest, which stays where it is."""
        with _reachable():
            message: Any = self._redis.lindex(lane, -1)
        return message or None

    def take(self, lane: str, seconds: float) -> str | None:
        """Take a message as a Celery worker would, and return its task's id. None if none comes in that time."""
        with _reachable():
            found: Any = self._redis.brpop([lane], timeout=seconds)
        if not found:
            return None
        (task_id,), _, _ = json.loads(base64.b64decode(json.loads(found[1])["body"]))
        return str(task_id)

    def announce_ending(self, job_id: str) -> None:
        """Hint that a job may have ended, which lets long polls answer sooner. The hint may be lost."""
        with suppress(redis.RedisError):
            self._redis.publish(_ENDINGS, job_id)

    def endings(self, quiet_seconds: float) -> Iterator[str | None]:
        """Yield the job id of each hint as it comes, and None after `quiet_seconds` without one."""
        with _reachable(), self._redis.pubsub(ignore_subscribe_messages=True) as listener:
            listener.subscribe(_ENDINGS)
            while True:
                message = listener.get_message(timeout=quiet_seconds)
                yield message and message["data"].decode()

    def announce_worker(self, seconds: float) -> None:
        with _reachable():
            self._redis.set(_WORKER_ALIVE, 1, px=round(seconds * 1000))

    def has_worker(self) -> bool:
        with _reachable():
            return bool(self._redis.exists(_WORKER_ALIVE))

    def close(self) -> None:
        self._app.close()
        self._redis.close()


@contextmanager
def _reachable() -> Iterator[None]:
    try:
        yield
    except (redis.RedisError, kombu.exceptions.OperationalError, OSError) as error:
        if refusal := re.search(r"certificate verify failed: [^(]*", str(error)):
            raise UnavailableError(f"the broker is not trusted ({refusal[0].strip()})") from error
        raise UnavailableError("the broker does not answer") from error
