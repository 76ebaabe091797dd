"""The closing count, on what CTest, pytest and cmocka really print."""
import subprocess
import sys
from pathlib import Path

import pytest

PYTEST_CASES = """
import pytest
@pytest.mark.parametrize("n", range(3))
def test_passes(n): pass
@pytest.mark.parametrize("n", range(2))
def test_skips(n): pytest.skip("no data")
def test_fails(): assert 0, "9 passed in 1s"
def test_cannot_start(missing_fixture): pass
"""
CMOCKA_CASES = """
#include "tests/unit/check.h"
TEST(passes) {}
TEST(skips) { skip(); }
TEST(fails) { fail(); }
int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(passes), cmocka_unit_test(skips),
                                       cmocka_unit_test(fails)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
"""


def tally(*commands: str) -> tuple[int, list[str]]:
    tests = [f"add_test(t{number} {command})\n" for number, command in enumerate(commands)]
    Path("CTestTestfile.cmake").write_text("".join(tests))
    subprocess.run(["ctest", "--output-junit", "report.xml"], capture_output=True)
    script = Path(__file__).with_name("tally.py")
    result = subprocess.run([sys.executable, script, "report.xml"], capture_output=True, text=True)
    return result.returncode, result.stdout.splitlines()


@pytest.mark.parametrize("chosen, status, failed", [("test_cases.py", 1, 2), ("test_sound.py", 0, 0)])
def test_pytest(chosen: str, status: int, failed: int) -> None:
    Path("test_cases.py").write_text(PYTEST_CASES)
    Path("test_sound.py").write_text("from test_cases import test_passes, test_skips")
    assert tally(f"{sys.executable} -m pytest -q -ra {chosen}", "true") == (
        status,
        ["Skipped 2: no data", f"4 passed, {failed} failed, 2 skipped"],
    )


def test_cmocka() -> None:
    Path("cases.c").write_text(CMOCKA_CASES)
    subprocess.run(["cc", "-I", Path(__file__).parents[2], "cases.c", "-lcmocka"], check=True)
    assert tally("./a.out") == (1, ["1 passed, 1 failed, 1 skipped"])


@pytest.mark.parametrize("commands", [["false"], ["no-such-program"], []])
def test_a_failure_outside_any_case(commands: list[str]) -> None:
    status, lines = tally(*commands)
    assert status == 1 and lines[-1] == "0 passed, 1 failed, 0 skipped"
