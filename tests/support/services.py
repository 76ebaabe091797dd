"""Where every service's address leads, until a test starts a stand-in of its own."""
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


def variables_in(path):
    return {name.decode() for name in re.findall(rb"HOOGTE_[A-Z0-9_]+_URL", Path(path).read_bytes())}


VARIABLES = variables_in(Path(__file__).with_name("no_services.h"))


class Refusal(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        self.send_error(403, "no service in this test")

    do_HEAD = do_GET


def hold_closed_address():
    """The port stays ours until the tests end, so nothing else can be listening there."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Refusal)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.server_port}/closed"
