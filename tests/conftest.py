import os
from pathlib import Path

import pytest

from support.programs import IS_SANITIZED, run
from support.town import Town


def pytest_collection_modifyitems(items):
    """Sanitizers are slow, so under them each test runs its first case, unless all are asked for."""
    if IS_SANITIZED and not os.environ.get("HOOGTE_ALL_CASES"):
        kept = {}
        for item in items:
            kept.setdefault(item.function, item)
        items[:] = kept.values()


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path_factory, monkeypatch):
    """Each test works in a folder of its own, and can reach no service but one that it starts."""
    folder = tmp_path_factory.mktemp("work")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    monkeypatch.setenv("HOOGTE_WCS_URL", "no service in this test")
    monkeypatch.setenv("HOOGTE_GEOCODER_URL", "no service in this test")
    monkeypatch.setenv("MESA_SHADER_CACHE_DIR", os.environ["HOOGTE_BUILD"] + "/shader-cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)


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
