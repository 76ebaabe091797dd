import os
import subprocess

import pytest

from support.programs import PATIENCE_S
from support.region import Region

SEARCHES = 5


class Display:
    def __init__(self, name, pid):
        self.name, self.pid = name, pid

    def send(self, actions):
        call, env = ["xdotool", *actions.split()], {**os.environ, "DISPLAY": self.name}
        return subprocess.check_output(call, env=env, text=True, timeout=PATIENCE_S)

    def focus_on(self, title):
        """Moves that window to the corner, and returns its id."""
        for _ in range(SEARCHES):
            try:
                window = self.send(f"search --sync --onlyvisible --name {title}").strip()
            except subprocess.CalledProcessError:  # SDL closed a window of its own during the search
                continue
            self.send(f"windowmove --sync {window} 0 0 windowfocus --sync {window}")
            return window
        pytest.fail(f"no window is named {title}")


@pytest.fixture(scope="session")
def region(tmp_path_factory):
    return Region(tmp_path_factory.mktemp("region"))


@pytest.fixture(scope="module")
def display():
    reader, writer = os.pipe()
    with subprocess.Popen(
        ["Xvfb", "-displayfd", str(writer), "-screen", "0", "800x600x24", "-nolisten", "tcp", "-noreset"],
        pass_fds=[writer],
        stderr=subprocess.DEVNULL,
    ) as server:
        os.close(writer)
        try:
            with os.fdopen(reader) as number:
                yield Display(f":{int(number.readline())}", server.pid)
        finally:
            server.terminate()
