"""The programs as users get them: from a package, and from a clone."""
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.heightmap import Heightmap
from support.programs import BUILD, ROOT


def call(*arguments, **options):
    return subprocess.run(
        list(map(str, arguments)), check=True, text=True, stdout=subprocess.PIPE, **options
    ).stdout


def assert_does_the_main_job(prefix):
    ground = rasters.hills(60, 80)
    call(prefix / "bin/hoogte-prep", *rasters.write_pair(2 * ground, ground), "-o", "map.png")
    Heightmap("map.png").assert_equals(ground)
    call(
        prefix / "bin/hoogte-viewer",
        "map.png",
        "--size",
        "160x90",
        "--screenshot",
        "view.png",
        "--html",
        "view.html",
    )
    assert np.array(Image.open("view.png")).std() > 20 and "find_hit" in Path("view.html").read_text()
    for program, option in (("hoogte-prep", "--bbox"), ("hoogte-viewer", "--sun")):
        assert option in (prefix / f"share/man/man1/{program}.1").read_text().replace("\\", "")
        script = 'source "$1"; _hoogte "$2" "$3" ""; echo "${COMPREPLY[@]}"'
        assert call(
            "bash",
            "-c",
            script,
            "bash",
            prefix / "share/bash-completion/completions" / program,
            prefix / "bin" / program,
            option[:4],
        ).split() == [option]
    assert not list(prefix.rglob("*.h"))


def test_the_package():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    [package] = Path().glob("hoogte_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    for name in (
        "libgdal",
        "libproj",
        "libsdl2-2.0",
        "libsdl2-ttf",
        "libisal",
        "libgomp",
        "libegl1",
        "fonts-",
    ):
        assert name in depends
    call("dpkg-deb", "--extract", package, "root")
    assert_does_the_main_job(Path("root/usr").resolve())


def test_a_clone_builds_with_plain_cmake_and_runs_with_the_checkout_gone():
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    call("git", "-c", "safe.directory=*", "clone", "--quiet", ROOT.as_uri(), "clone")
    call("cmake", "-S", "clone", "-B", "clone/build", "-G", "Ninja")
    assert "CMAKE_BUILD_TYPE:STRING=Release" in Path("clone/build/CMakeCache.txt").read_text()
    call("cmake", "--build", "clone/build")
    call("cmake", "--install", "clone/build", "--prefix", "installed")
    shutil.rmtree("clone")
    assert_does_the_main_job(Path("installed").resolve())
