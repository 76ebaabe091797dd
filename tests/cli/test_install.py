"""The programs as users get them: from a package, and from a clone."""
import os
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


@pytest.mark.parametrize("compiler", ["gcc-11" if shutil.which("gcc-11") else "cc"])
def test_a_clone_builds_with_plain_cmake_and_runs_with_the_checkout_gone(compiler):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    call("git", "-c", "safe.directory=*", "clone", "--quiet", ROOT.as_uri(), "clone")
    strict = ["-DHOOGTE_WERROR=ON", "-DHOOGTE_TESTS=ON"]
    call("cmake", "-S", "clone", "-B", "clone/build", "-GNinja", *strict, f"-DCMAKE_C_COMPILER={compiler}")
    assert "CMAKE_BUILD_TYPE:STRING=Release" in Path("clone/build/CMakeCache.txt").read_text()
    call("cmake", "--build", "clone/build")
    call("cmake", "--install", "clone/build", "--prefix", "installed")
    shutil.rmtree("clone")
    assert_does_the_main_job(Path("installed").resolve())


def test_cmake_names_all_that_is_too_old_or_missing():
    Path("gdal.pc").write_text("Name: gdal\nDescription: old\nVersion: 3.2.2\n")
    Path("glad.py").write_text("__version__ = '0.1.36'")
    Path("old-gcc").write_text('#!/bin/sh\nexec gcc -U__GNUC__ -D__GNUC__=10 "$@"')
    Path("old-gcc").chmod(0o755)
    here = str(Path.cwd())
    env = {**os.environ, "PKG_CONFIG_LIBDIR": here, "PYTHONPATH": here, "CC": f"{here}/old-gcc"}
    result = subprocess.run(["cmake", ROOT, "-GNinja", "-Bbuild"], env=env, capture_output=True, text=True)
    assert result.returncode == 1
    for words in ("gcc 10.", "gdal 3.2.2 is too old: 3.4 or newer", "0.1.36 is too old", "cglm is missing"):
        assert words in result.stderr
