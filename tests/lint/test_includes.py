"""The check of includes passes a tidy tree, and names each kind of fault."""
import subprocess
import sys
from pathlib import Path

import pytest

TIDY = {
    "common/base/text.h": "<stdio.h> <sys/stat.h>",
    "common/base/text.c": '"common/base/text.h"',
    "prep/stage/a.c": '"prep/stage/a.h" "prep/stage/b.h" "prep/stage/fill/fill.h" "common/base/text.h"',
    "prep/stage/b.h": '"prep/stage/c.h"',
    "prep/cli/job.c": '"prep/cli/options.h"',
    "prep/main.c": '"prep/cli/options.h"',
    "viewer/main.c": '"viewer/cli/options.h" "common/base/text.h"',
}


def check(files: dict[str, str]) -> tuple[int, str]:
    for name, headers in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("".join(f"#include {header}\n" for header in headers.split()))
    script = Path(__file__).with_name("includes.py")
    result = subprocess.run([sys.executable, script], capture_output=True, text=True)
    return result.returncode, result.stderr


def test_a_tidy_tree() -> None:
    assert check(TIDY) == (0, "")


def test_no_tree() -> None:
    assert check({})[0] == 1


@pytest.mark.parametrize(
    "name, headers, fault",
    [
        ("common/base/x.c", '"common/raster/grid.h"', "x.c:1: common/raster/grid.h is not in common/base"),
        ("common/format/x.c", "<viewer/scene/scene.h>", "is not in common/format"),
        ("prep/stage/fill/x.h", '"prep/stage/a.h"', "is not in prep/stage/fill"),
        ("prep/cli/x.c", '"viewer/terrain/field.h"', "is not in prep/cli"),
        ("viewer/cli/x.c", '"prep/source/geo/crs.h"', "is not in viewer/cli"),
        ("prep/stage/x.c", '"prep/stage/../cli/job.h"', "is not a path from the root"),
        ("prep/stage/x.c", '"a.h"', "is not a path from the root"),
        ("prep/new/x.c", "", "not in the table"),
        ("common/x.c", "", "not in the table"),
        ("viewer/x.h", "", "only main.c"),
        ("prep/cli/area/x.c", '"prep/cli/options.h"', "is not in prep/cli/area"),
        ("prep/write/x.c", '"prep/source/geo/options.h"', "is only for"),
        ("prep/stage/c.c", '"prep/stage/a.h"', "prep/stage/a -> prep/stage/b"),
    ],
)
def test_a_fault(name: str, headers: str, fault: str) -> None:
    status, message = check({**TIDY, name: headers})
    assert status == 1 and fault in message and len(message.splitlines()) == 1
