import os
import signal
from pathlib import Path

import pytest

from support import services
from support.programs import BUILD, IS_SANITIZED, PATIENCE_S, run
from support.town import Town


def pytest_collection_modifyitems(items):
    """Sanitizers are slow, so under them each test runs its first case, unless all are asked for."""
    if IS_SANITIZED and not os.environ.get("HOOGTE_ALL_CASES"):
        kept = {}
        for item in items:
            kept.setdefault(item.function, item)
        items[:] = kept.values()


def pytest_configure():
    """Before any fixture: no service and no display can be reached but those that a test starts."""
    os.environ.update(dict.fromkeys(services.VARIABLES, services.hold_closed_address()))
    os.environ.update(no_proxy="127.0.0.1,localhost", MESA_SHADER_CACHE_DIR=str(BUILD / "shader-cache"))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        os.environ.pop(name, None)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol():
    """Ends any wait that has no limit of its own, in a fixture too."""
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail("it hangs"))
    signal.setitimer(signal.ITIMER_REAL, 2 * PATIENCE_S, PATIENCE_S)
    yield
    signal.setitimer(signal.ITIMER_REAL, 0)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("work")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    run("hoogte-town", folder / "tiles", "--truth", folder / "truth")
    return Town(folder)


@pytest.fixture(scope="session")
def real_data():
    if not os.environ.get("HOOGTE_TEST_DATA"):
        pytest.skip("HOOGTE_TEST_DATA names no folder of real data")
    return Path(os.environ["HOOGTE_TEST_DATA"]).resolve()
