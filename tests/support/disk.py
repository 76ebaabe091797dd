"""A disk that is soon full."""
import functools
import os
import subprocess

import pytest

PRIVATE = ["unshare", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
SCRIPT = """mkdir -p out && mv out kept && mkdir out && mount -t tmpfs -o size=$0 none out &&
    cp -a kept/. out && rm -r kept || exit 3
"$@"
status=$?
cp -a out kept && umount out && rmdir out && mv kept out || exit 3
exit $status"""


@functools.cache
def can_mount():
    return subprocess.run([*PRIVATE, "mount", "-t", "tmpfs", "none", "."]).returncode == 0


def small_disk(size_bytes):
    """A prefix for a command, during which the folder `out` holds no more than that."""
    if not can_mount():
        pytest.skip("this system lets no test mount a small disk")
    return [*PRIVATE, "sh", "-c", SCRIPT, str(size_bytes)]
