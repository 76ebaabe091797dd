"""Every command in the manual that needs no outside service or window runs as it is written."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from support.programs import BUILD, ROOT, prep

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands_of(page):
    lines = re.findall(r"^    (hoogte-(?:prep|viewer) .*)", page.read_text(), re.M)
    needs_window = re.compile(r"hoogte-viewer (?!.*--(screenshot|html))")
    return [
        line
        for line in lines
        if not re.search(r"\[OPTION|--place|~/|hague", line) and not needs_window.match(line)
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.name)
def test_commands(page, town):
    Path("build/demo").mkdir(parents=True)
    os.symlink(town.tiles, "build/demo/tiles")
    os.symlink(ROOT / "data", "data")
    prep("build/demo/tiles", "--height", "surface", "-o", "build/demo/town.png")
    path = f"{BUILD / 'bin'}:{os.environ['PATH']}"
    for line in commands_of(page):
        result = subprocess.run(
            line, shell=True, env={**os.environ, "PATH": path}, capture_output=True, text=True
        )
        assert result.returncode == 0 and "warning" not in result.stderr, f"{line}\n{result.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
