"""What a worker knows of each of its processes, in memory that they share."""

import ctypes
import mmap
from typing import NamedTuple

from fisheryapp.jobs.models import Job, job_kinds


class Claim(NamedTuple):
    kind: type[Job]
    job_id: int
    attempts: int


class Seat(ctypes.Structure):
    """It outlives its process, and has no lock for a killed one to leave held."""

    _fields_ = [
        ("job_id", ctypes.c_int64),  # 0 while the process is idle
        ("kind", ctypes.c_int64),  # the place in `job_kinds()`
        ("attempts", ctypes.c_int64),
        ("owner_id", ctypes.c_int64),
        ("listens", ctypes.c_bool),  # to the queue
        ("closing", ctypes.c_bool),  # the process must start no further job
    ]

    @classmethod
    def shared(cls) -> "Seat":
        """One that processes forked from this one see too."""
        return cls.from_buffer(mmap.mmap(-1, ctypes.sizeof(cls)))

    def hold(self, job: Job) -> None:
        self.kind, self.attempts, self.owner_id = job_kinds().index(type(job)), job.attempts, job.owner_id
        self.job_id = job.pk  # last, as it makes the others count

    def clear(self) -> None:
        self.job_id = 0

    def claim(self) -> Claim | None:
        return Claim(job_kinds()[self.kind], self.job_id, self.attempts) if self.job_id else None
