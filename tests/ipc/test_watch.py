import asyncio
import ctypes
import errno
import os
from contextlib import closing
from importlib import import_module

import pytest

from ipc.logs import LogPlace
from ipc.watch import LogWatcher

on_linux = pytest.mark.skipif("sys.platform != 'linux'", reason="inotify is Linux's")


def run(scenario):
    asyncio.run(asyncio.wait_for(scenario(), 30))


@pytest.mark.parametrize("module", [pytest.param("linux", marks=on_linux), "elsewhere"])
def test_change_is_reported_also_in_a_folder_that_took_the_name(tmp_path, module):
    async def scenario():
        loop, changed, folder = asyncio.get_running_loop(), asyncio.Event(), tmp_path / "logs"
        watch = import_module(f"ipc.watch_{module}").FolderWatch(
            lambda: loop.call_soon_threadsafe(changed.set)
        )
        with closing(watch):
            with pytest.raises(FileNotFoundError):
                watch.aim_at(folder)
            folder.mkdir()
            watch.aim_at(folder)
            folder.rename(tmp_path / "old")
            folder.mkdir()
            watch.aim_at(folder)
            for _ in range(5):  # more than the change of folder itself could explain
                changed.clear()
                (folder / "gzdoom.log").write_text("line\n")
                await changed.wait()

    run(scenario)


@on_linux
@pytest.mark.parametrize(
    ("call", "number"), [("inotify_add_watch", errno.ENOSPC), ("inotify_init1", errno.EMFILE)]
)
def test_with_no_watch_or_instance_left_it_polls_leaks_nothing_and_recovers(tmp_path, call, number):
    def refuse(*arguments):
        ctypes.set_errno(number)
        return -1

    def descriptors():
        return len(os.listdir("/proc/self/fd"))

    async def scenario():
        changed, before = asyncio.Event(), descriptors()
        with closing(LogWatcher(LogPlace(tmp_path), changed.set)) as watcher:
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(f"ipc.watch_linux._libc.{call}", refuse)
                assert {watcher.refresh() for _ in range(50)} == {0.1}
                assert descriptors() <= before + 1
            assert watcher.refresh() == 1
            (tmp_path / "gzdoom.log").touch()
            await changed.wait()
        assert descriptors() == before

    run(scenario)
