"""The Celery worker: claim, run, heartbeat, store. Started by `stayline worker`; not a public interface."""

__all__: list[str] = []
