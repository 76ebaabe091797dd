"""At no step of replacing an output does a kill, Ctrl-C or a second run mix two results."""
import fcntl
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from support import rasters
from support.programs import PATIENCE_S, ROOT, contents, environment, prep, started

OLD, NEW, RIVAL = "0,30", "-50,50", "0,99"
STEPS = range(1, 6)  # the sidecar and the mask go; the samples, the mask and the sidecar come


@pytest.fixture(scope="module")
def pause_library(tmp_path_factory):
    path = tmp_path_factory.mktemp("pause") / "pause.so"
    source = ROOT / "tests/support/pause.c"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", source, "-o", path], check=True)
    return path


def job(heights, folder="out"):
    return ["dsm.tif", "--mask", "--range", heights, "-o", f"{folder}/a.r16"]


@pytest.fixture
def results():
    rasters.write("dsm.tif", rasters.hills(40, 40))
    for heights in (OLD, NEW, RIVAL):
        prep(*job(heights, f"by{heights}"))
    return {heights: contents(f"by{heights}") for heights in (OLD, NEW, RIVAL)}


@pytest.fixture
def pausing(pause_library):
    def start(heights, step=0):
        env = {"LD_PRELOAD": str(pause_library), "PAUSE_AFTER": str(step)}
        env["ASAN_OPTIONS"] = environment("hoogte-prep")["ASAN_OPTIONS"] + ":verify_asan_link_order=0"
        return started("hoogte-prep", *job(heights), env=env)

    return start


def pauses(process):
    """False if it ends instead."""
    return os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT).si_code == os.CLD_STOPPED


def finish(process):
    process.send_signal(signal.SIGCONT)
    return process.wait(PATIENCE_S)


def paused_at_each_step(pausing):
    for step in STEPS:
        shutil.rmtree("out", ignore_errors=True)
        shutil.copytree(f"by{OLD}", "out")
        with pausing(NEW, step) as process:
            assert pauses(process)
            yield process


def test_a_kill_leaves_the_samples_with_none_but_their_own_companions(results, pausing):
    seen = []
    for process in paused_at_each_step(pausing):
        process.kill()
        process.wait(PATIENCE_S)
        found = {path: data for path, data in contents("out").items() if path.name[0] != "."}
        seen += [heights for heights in (OLD, NEW) if found.items() <= results[heights].items()]
        assert Path("a.r16") in found and (Path("a.r16.json") not in found or found == results[NEW])
    assert seen == [OLD, OLD, NEW, NEW, NEW]


def test_ctrl_c_lets_the_commit_end(results, pausing):
    for process in paused_at_each_step(pausing):
        process.send_signal(signal.SIGINT)
        assert finish(process) in (0, -signal.SIGINT) and contents("out") == results[NEW]


def test_a_second_run_waits_its_turn(results, pausing):
    for first in paused_at_each_step(pausing):
        with pausing(RIVAL) as second:
            pauses(second)
            assert finish(first) == 0 and finish(second) == 0
        assert contents("out") == results[RIVAL]


def test_a_folder_that_stays_locked_is_written_all_the_same(results):
    os.mkdir("out")
    lock = os.open("out", os.O_RDONLY)
    fcntl.flock(lock, fcntl.LOCK_EX)
    assert "out: another program keeps" in prep(*job(NEW)).stderr and contents("out") == results[NEW]
    os.close(lock)
