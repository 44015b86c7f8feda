"""Celery and FastAPI with nothing to do, each started as a process of its own."""

import os

from celery import Celery
from fastapi import FastAPI

queue = Celery(broker=os.environ.get("BASELINE_URL"), backend=os.environ.get("BASELINE_URL"))
app = FastAPI()


@queue.task(name="nothing")
def nothing() -> None:
    pass


@app.get("/")
async def empty() -> None:
    pass
