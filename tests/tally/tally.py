"""Counts the cases in CTest's JUnit reports, and fails if one did. Usage: tally.py REPORT..."""
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

CMOCKA = {"passed": "OK", "failed": "FAILED", "skipped": "SKIPPED"}
PYTEST = {"passed": "passed|xpassed", "failed": "failed|error", "skipped": "skipped|xfailed|deselected"}


def cases_in(output: str) -> Counter[str]:
    if closing := re.findall(r"^\d+ \w+(?:, \d+ \w+)* in [\d.]+s", output, re.M):
        found = {kind: re.findall(rf"(\d+) (?:{words})", closing[-1]) for kind, words in PYTEST.items()}
        return Counter({kind: sum(map(int, numbers)) for kind, numbers in found.items()})
    # cmocka names a case again in its summary.
    names = {kind: re.findall(rf"^\[ +{word} +\] (\w+)$", output, re.M) for kind, word in CMOCKA.items()}
    return Counter({kind: len(set(found)) for kind, found in names.items()})


def read(report: Path, reasons: Counter[str]) -> Counter[str]:
    total: Counter[str] = Counter()
    for test in ElementTree.parse(report).iter("testcase") if report.exists() else ():
        output = test.findtext("system-out", "")
        cases = cases_in(output)
        # A crash, a leak or a time-out fails no case of its own, and a replay prints none.
        if test.get("status") != "run":
            cases["failed"] = max(cases["failed"], 1)
        elif cases.total() == 0:
            cases["passed"] = 1
        total += cases
        for count, reason in re.findall(r"^SKIPPED \[(\d+)\] \S+ (.*)", output, re.M):
            reasons[reason] += int(count)
    if not total:
        print(f"{report}: no test ran")
        total["failed"] = 1
    return total


def main(reports: list[str]) -> int:
    reasons: Counter[str] = Counter()
    total = sum((read(Path(report), reasons) for report in reports), Counter[str]())
    for reason, count in reasons.most_common():
        print(f"Skipped {count}: {reason}")
    print(f"{total['passed']} passed, {total['failed']} failed, {total['skipped']} skipped")
    return int(total["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
