"""Runs the programs that were built."""
import json
import os
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

from support.heightmap import Heightmap

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["HOOGTE_BUILD"]).resolve()
IS_SANITIZED = "CMAKE_BUILD_TYPE:STRING=Sanitize" in (BUILD / "CMakeCache.txt").read_text()
IS_PORTABLE = "HOOGTE_PORTABLE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()
PATIENCE_S = 600  # for any one wait; it only ends a hang


def command(program, *arguments):
    return [str(BUILD / "bin" / program)] + [
        ",".join(map(str, argument)) if isinstance(argument, (tuple, list)) else str(argument)
        for argument in arguments
    ]


def environment(program, **more):
    # A sanitizer's own status must not pass for ours. Mesa leaks from a driver that is unloaded.
    leaks = int(program != "hoogte-viewer")
    return {
        **os.environ,
        "ASAN_OPTIONS": f"exitcode=99:detect_leaks={leaks}:malloc_context_size=4",
        "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1",
        **more,
    }


def run(program, *arguments, status=0, env=None, prefix=(), **options):
    result = subprocess.run(
        [*prefix, *command(program, *arguments)],
        capture_output=True,
        text=True,
        env=environment(program, **(env or {})),
        timeout=PATIENCE_S,
        **options,
    )
    allowed = [status] if isinstance(status, int) else status
    assert result.returncode in allowed, f"{result.args}\n{result.stderr}"
    return result


@contextmanager
def started(program, *arguments, env=None, **options):
    """A program that runs beside the test, and never outlives it."""
    options = {"stdout": subprocess.DEVNULL, "env": environment(program, **(env or {})), **options}
    with subprocess.Popen(command(program, *arguments), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def prep(*arguments, **options):
    return run("hoogte-prep", *arguments, **options)


def viewer(*arguments, **options):
    return run("hoogte-viewer", *arguments, **options)


def convert(*arguments, output="out.png", **options):
    """Runs prep with a mask, and reads the result."""
    result = prep(*arguments, "--mask", "-o", output, **options)
    heightmap = Heightmap(output)
    heightmap.stdout, heightmap.stderr = result.stdout, result.stderr
    return heightmap


def refusal(*arguments, status=1, **options):
    """The message of a job that must fail, and write nothing."""
    result = prep(*arguments, "-o", "refused.png", status=status, **options)
    assert not list(Path().glob("*refused*")) and not list(Path().glob(".hoogte*"))
    assert result.stdout == "" and "error: " in result.stderr
    return result.stderr


def options_of(program):
    return set(re.findall(r"^  (?:-., )?--([a-z-]+)", run(program, "--help").stdout, re.M))


def json_lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
