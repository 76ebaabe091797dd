import os
import signal
from pathlib import Path

import pytest

from support import services
from support.programs import BUILD, IS_SANITIZED, PATIENCE_S, run
from support.town import Town


# Sanitizers are slow, so under them a test runs its first case only, but for these files.
SANITIZED_IN_FULL = {"test_properties"}
NOT_SANITIZED = {
    "test_install": "makes its own build",
    "test_includes": "runs no C",
    "test_tally": "runs no C",
    "test_web_browser": "tests JavaScript",
    "test_web_map_in_maplibre": "tests JavaScript",
    "test_docs": "repeats other tests at a larger size",
    "test_real_data": "repeats other tests at a larger size",
}


def pytest_collection_modifyitems(items):
    if not IS_SANITIZED or os.environ.get("HOOGTE_ALL_CASES"):
        return
    first = {}
    for item in items:
        reason = NOT_SANITIZED.get(item.path.stem)
        if item.path.stem not in SANITIZED_IN_FULL and first.setdefault(item.function, item) is not item:
            reason = reason or "is not its test's first case"
        if reason:
            item.add_marker(pytest.mark.skip(reason=f"under sanitizers, as it {reason}"))


def pytest_configure():
    """Before any fixture: no service and no display can be reached but those that a test starts."""
    os.environ.update(dict.fromkeys(services.VARIABLES, services.hold_closed_address()))
    os.environ.update(no_proxy="127.0.0.1,localhost", MESA_SHADER_CACHE_DIR=str(BUILD / "shader-cache"))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        os.environ.pop(name, None)
    # Else SDL forks to start a bus, and the child can hang on a lock of gcc's AddressSanitizer.
    os.environ["DBUS_SESSION_BUS_ADDRESS"] = "disabled:"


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
