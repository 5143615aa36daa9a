"""A full disk, imitated: the home folder has a capacity, which files and the database's writes respect."""

import errno
import shutil
from types import SimpleNamespace

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError, connection

from fisheryapp import disk
from fisheryapp.fisheries import editing
from fisheryapp.runs.queueing import queue_run
from simengine import registry
from simengine.examples import example
from simengine.request import RunRequest

CAPACITY = 10_000_000


class SmallDisk:
    def __init__(self, folder):
        self.folder = folder

    def usage(self, path=None):
        used = sum(each.stat().st_size for each in self.folder.rglob("*") if each.is_file())
        return SimpleNamespace(total=CAPACITY, free=CAPACITY - used)

    def fill(self, leaving=0):
        (self.folder / "foreign").write_bytes(bytes(self.usage().free - leaving))

    def guard(self, execute, sql, *details):
        if sql.startswith(("INSERT", "UPDATE", "DELETE")) and self.usage().free <= 0:
            raise OperationalError("database or disk is full")
        return execute(sql, *details)


@pytest.fixture
def small_disk(settings, tmp_path, monkeypatch, db):
    settings.HALIEUS_HOME, settings.MEDIA_ROOT = tmp_path, tmp_path / "files"
    small = SmallDisk(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", small.usage)
    disk.reserve_room()
    with connection.execute_wrapper(small.guard):
        yield small


@pytest.fixture
def run(ann):
    return queue_run(editing.create(example("two-patch"), ann), ann, RunRequest("none", years=1))


def test_a_file_that_fails_half_way_is_removed(small_disk):
    class Overflowing(ContentFile):
        def chunks(self):
            yield b"half"
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        default_storage.save("results/whole.nc", Overflowing(b"half and half"))
    assert default_storage.listdir("results") == ([], [])


@pytest.mark.parametrize("leaving", [0, CAPACITY // 20 + 100])
def test_a_run_under_which_the_disk_fills_fails_with_the_reason(small_disk, run, work, monkeypatch, leaving):
    simulate = registry.simulate

    def filling(document, request, progress):
        small_disk.fill(leaving)
        return simulate(document, request)

    monkeypatch.setattr(registry, "simulate", filling)
    assert work(run).status == "failed" and "disk is full" in run.error
    assert not list(small_disk.folder.glob("files/*/*"))


def test_on_a_full_disk_work_can_be_deleted_but_not_added(small_disk, run, work, api):
    def queue():
        return api.post("/api/v1/runs/", {"fishery": run.fishery_id, "years": 1})

    work(run)
    small_disk.fill()
    assert api.delete(f"/api/v1/runs/{run.pk}/").status_code == 204
    assert (queue().status_code, queue().json()["code"]) == (507, "disk_full")
    health = api.get("/health/")
    assert (health.status_code, health.json()["storage"]) == (503, "full")

    (small_disk.folder / "foreign").unlink()
    disk.reserve_room()
    assert (small_disk.folder / disk.BALLAST).exists()
    assert (queue().status_code, api.get("/health/").status_code) == (201, 200)
