"""Checks that includes point one way. Usage: includes.py [ROOT]"""
import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# Each program's folders, from low to high. A file includes from its own folder and lower ones.
COMMON = "common/base common/raster common/format".split()
ORDERS = [
    COMMON + """prep/source/geo prep/source/net prep/source/pack prep/source/text prep/source
                prep/stage/fill prep/stage prep/stage/classify prep/write/mesh prep/write
                prep/cli/area prep/cli prep""".split(),
    COMMON + """viewer/model viewer/terrain viewer/scene viewer/render viewer/window viewer/web
                viewer/cli viewer""".split(),
]
ALLOWED = {folder: order[: rank + 1] for order in ORDERS for rank, folder in enumerate(order)}
TOPS = sorted({folder.split("/")[0] for folder in ALLOWED})

INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)')


def includes_of(path: Path) -> Iterator[tuple[int, PurePosixPath]]:
    """The project's own headers, each with its line number."""
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        match = INCLUDE.match(line)
        if match and (match[1] == '"' or match[2].split("/")[0] in TOPS):
            yield number, PurePosixPath(match[2])


def fault_of_include(source: PurePosixPath, header: PurePosixPath) -> str | None:
    if str(header.parent) not in ALLOWED:
        return "is not a path from the root to a folder in the table"
    if str(header.parent) not in ALLOWED[str(source.parent)]:
        return f"is not in {source.parent} or below it"
    if header.name == "options.h" and source.parent != header.parent and source.name != "main.c":
        return f"is only for {header.parent} and main.c"
    return None


def faults(root: Path) -> Iterator[str]:
    users: dict[str, list[str]] = defaultdict(list)
    for top in TOPS:
        paths = sorted((root / top).rglob("*.[ch]"))
        if not paths:
            yield f"{top}: has no C files"
        for path in paths:
            source = PurePosixPath(path.relative_to(root))
            if str(source.parent) not in ALLOWED:
                yield f"{source}: its folder is not in the table of {Path(__file__).name}"
                continue
            if str(source.parent) == top and source.name != "main.c":
                yield f"{source}: only main.c may lie loose in {top}"
            for number, header in includes_of(path):
                if fault := fault_of_include(source, header):
                    yield f"{source}:{number}: {header} {fault}"
                elif header.parent == source.parent and header.stem != source.stem:
                    users[str(header.with_suffix(""))].append(str(source.with_suffix("")))
    yield from circles(users)


def circles(users: dict[str, list[str]]) -> Iterator[str]:
    while True:
        try:
            graphlib.TopologicalSorter(users).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1]
            yield "a circle of includes: " + " -> ".join(circle)
            users[circle[1]] = [user for user in users[circle[1]] if user != circle[0]]


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1] if len(sys.argv) > 1 else "."))) or 0)
