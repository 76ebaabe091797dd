"""Short of memory, threads or disk, a job gives the right files, or else exit 1 and none."""
import resource
import shutil

import numpy as np
import pytest

from support import rasters
from support.disk import small_disk
from support.heightmap import write_heightmap
from support.programs import IS_PORTABLE, IS_SANITIZED, contents, run

MB = 1 << 20
PAGE = 4096
JOBS = {
    "tif": "-o out/a.tif",
    "png": "-o out/a.png --mask --preview out/b.png",
    "r16": "-o out/a.r16",
    "stl": "-o out/a.stl",
    "obj": "-o out/a.obj",
    "glb": "-o out/a.glb",
    "tiles": "--tile 300 -o out/{x}_{y}.png",
    "html": "--html out/a.html",
}
needs_caps = pytest.mark.skipif(IS_SANITIZED, reason="sanitizers reserve terabytes")


class Job:
    def __init__(self, name):
        self.is_batch = name == "tiles"
        # Wider than a GeoTIFF's block, so that it has an overview.
        heights = rasters.hills(60, 600)
        if name == "html":
            write_heightmap("map.png", heights)
            self.call = ["hoogte-viewer", "map.png", *JOBS[name].split()]
        else:
            heights[20:30, 100:140] = np.nan
            self.call = ["hoogte-prep", rasters.write("dsm.tif", heights), *JOBS[name].split()]
        run(*self.call)
        self.right = contents("out")

    def succeeds(self, **options):
        shutil.rmtree("out", ignore_errors=True)
        result = run(*self.call, status=(0, 1), env={"OMP_NUM_THREADS": "2"}, **options)
        found = contents("out")
        if result.returncode == 0:
            assert found == self.right
            return True
        assert any(cause in result.stderr.lower() for cause in ("memory", "thread", "cannot write"))
        # A batch keeps the outputs that it finished.
        assert found.items() <= self.right.items() if self.is_batch else found == {}, result.stderr
        return False


@pytest.fixture(params=JOBS)
def job(request):
    return Job(request.param)


def capped(kind, cap, stack=MB):
    """`stack` is also what each thread takes from the cap."""

    def apply():
        resource.setrlimit(resource.RLIMIT_STACK, (stack, stack))
        resource.setrlimit(kind, (cap, cap))

    return {"preexec_fn": apply}


def least(suffices, low, high, precision):
    """By halving, which tries most where a job almost has enough, and so fails late."""
    while high - low > precision:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


@pytest.fixture(scope="module")
def cap_to_load():
    found = {}

    def look_up(program, kind):
        def loads(cap):
            return run(program, "--version", status=range(-64, 256), **capped(kind, cap)).returncode == 0

        if (program, kind) not in found:
            found[program, kind] = least(loads, 0, 1024 * MB, MB // 4)
        return found[program, kind] + MB // 4  # a longer call, or another layout, takes a little more

    return look_up


@needs_caps
@pytest.mark.skipif(IS_PORTABLE, reason="only with glibc are other libraries' allocations watched")
@pytest.mark.parametrize(
    "job, kind",
    [(name, resource.RLIMIT_AS) for name in JOBS] + [("tif", resource.RLIMIT_DATA)],
    ids=[*JOBS, "tif-data"],
    indirect=["job"],
)
def test_too_little_memory(job, kind, cap_to_load):
    low = cap_to_load(job.call[0], kind)
    high = low + 256 * MB

    def suffices(cap):
        return job.succeeds(**capped(kind, cap))

    assert not suffices(low)
    enough = least(suffices, low, high, MB // 4)
    assert enough < high
    for cap in np.linspace(low, enough, 6)[1:-1]:
        suffices(int(cap))


@needs_caps
def test_too_few_threads(job):
    # The limit on processes does not bind root, so huge stacks ration the threads.
    stack = 512 * MB

    def suffices(count):
        return job.succeeds(**capped(resource.RLIMIT_DATA, count * stack + stack // 2, stack))

    needed = next(filter(suffices, range(8)))
    assert needed > 0 or job.call[0] == "hoogte-viewer"  # which may do without


def test_too_little_disk(job):
    def suffices(pages):
        return job.succeeds(prefix=small_disk(pages * PAGE))

    assert not suffices(1)
    assert least(suffices, 1, 1024, 1) < 1024
