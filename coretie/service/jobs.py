"""Long work, done in turn in the background. Results last until the server stops, or newer ones push them out."""

import logging
import shutil
import tempfile
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from starlette.exceptions import HTTPException

from coretie.batch.tracks import Tracks
from coretie.present.blocks import Block
from coretie.project.wording import as_project_key
from transforms.arrays import plain
from transforms.chain.evaluation import CHECKPOINT
from transforms.errors import InputError

KEPT = 20  # finished jobs
MOST_WAITING = 100


class Cancelled(BaseException):
    """Like an interrupt, so that a batch does not take it for one file's failure."""


@dataclass
class Job:
    id: str
    folder: Path
    state: str = "waiting"  # running, done, failed or cancelled
    progress: str = ""
    error: str | None = None
    notes: list[dict[str, Any]] = field(default_factory=list)  # the error as a record
    result: dict[str, Any] | None = None
    title: str = ""
    blocks: list[Block] = field(default_factory=list)
    tracks: list[Tracks] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def is_over(self) -> bool:
        return self.state not in ("waiting", "running")

    @property
    def files(self) -> list[str]:
        """The report is drawn when it is first fetched."""
        names = {path.name for path in self.folder.glob("*") if not path.name.startswith(".")}
        return sorted(names | {"report.html"}) if self.state == "done" else []

    def check(self) -> None:
        if self.stop.is_set():
            raise Cancelled

    def report(self, progress: str) -> None:
        self.progress = progress
        self.check()

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("id", "state", "progress", "error", "notes", "result", "files")}


class Jobs:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="coretie-", ignore_cleanup_errors=True)
        self._pool, self._jobs, self._changing = ThreadPoolExecutor(2), dict[str, Job](), threading.Lock()

    def start(self, work: Callable[[Job], None]) -> Job:
        name = uuid.uuid4().hex
        with self._changing:
            if sum(not job.is_over for job in self._jobs.values()) >= MOST_WAITING:
                raise HTTPException(429, f"{MOST_WAITING} jobs are waiting already; cancel some, or try later")
            for old in [job for job in self._jobs.values() if job.is_over][:-KEPT]:
                shutil.rmtree(self._jobs.pop(old.id).folder, ignore_errors=True)
            job = self._jobs[name] = Job(name, Path(self._scratch.name) / name)
        self._pool.submit(_run, job, work)
        return job

    def all(self) -> list[Job]:
        return list(self._jobs.values())

    def get(self, name: str) -> Job:
        if not (job := self._jobs.get(name)):
            raise HTTPException(404, "there is no such job; results are not kept when the server restarts")
        return job

    def close(self) -> None:
        for job in self.all():
            job.stop.set()
        self._pool.shutdown(cancel_futures=True)
        self._scratch.cleanup()


def _run(job: Job, work: Callable[[Job], None]) -> None:
    CHECKPOINT.set(job.check)
    try:
        job.check()
        job.state = "running"
        work(job)
        job.check()
        job.state = "done"
    except Cancelled:
        job.result, job.state = None, "cancelled"
    except InputError as error:
        job.notes = [plain(error.note.to_dict(as_project_key))]
        job.error, job.state = job.notes[0]["text"], "failed"
    except Exception as error:
        logging.getLogger(__name__).exception("job %s failed", job.id)
        job.error, job.state = f"an internal error ({type(error).__name__}); see the server's output", "failed"
