"""Many cheap HTTP targets, one on each loopback address, that note when they were asked.

The simulator is too slow to stand in for 10,000 stations on the machine that is being measured.
"""

import asyncio
import json
import multiprocessing
import resource
import ssl
import time
from contextlib import contextmanager

import trustme
import uvloop

from simulators import Fleet, leica
from simulators.site import free_port

STATUS, TRACKING, METRICS = "/ajax_statusblockgeneral/", "/ajax_tracking_summary/", "/metrics"
SESSION, _EMPTY = "session=benchmark", "Content-Length: 0\r\nConnection: close\r\n\r\n"


def address(index):
    return f"127.1.{index // 250}.{index % 250 + 1}"


def allow_many_files():
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)


def home_made_tls():
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    return context


def replies(closing=False):
    sample = Fleet(1, age_hours=time.time() / 3600 % 100_000, now=time.time).receivers["SIM001"].sample(time.time())
    numbers = "".join(f"{name} {value}\n" for name, value in sample._asdict().items() if name != "serial")
    bodies = {
        STATUS: ("text/xml", leica.status_xml(sample._replace(serial=""), True)),
        TRACKING: ("application/json", json.dumps(leica.tracking_summary(sample))),
        METRICS: ("text/plain; version=0.0.4", numbers),
    }
    head = "HTTP/1.1 200 OK\r\nContent-Type: {}\r\nContent-Length: {}\r\n" + "Connection: close\r\n" * closing + "\r\n"
    return {
        path.encode(): (head.format(kind, len(body.encode())) + body).encode() for path, (kind, body) in bodies.items()
    }


class Target(asyncio.Protocol):
    def __init__(self, index, hangs, state):
        self.index, self.hangs, self.state = index, hangs, state

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        path = data.split(b" ", 2)[1]
        self.state["asked"].append((time.time(), self.index, path.decode()))
        if not self.hangs:
            self.transport.write(self.state["replies"][path])


class Receiver(Target):
    """It wants a login, and closes the connection after each reply."""

    def data_received(self, data):
        if data.startswith(b"POST"):
            self.transport.write(f"HTTP/1.1 200 OK\r\nSet-Cookie: {SESSION}\r\n{_EMPTY}".encode())
        elif SESSION.encode() in data or b"Authorization: Basic" in data:
            super().data_received(data)
        elif data.startswith(b"GET"):
            self.transport.write(f"HTTP/1.1 401 Unauthorized\r\n{_EMPTY}".encode())
        self.transport.close()


def _serve(count, port, hang_every, real, pipe):
    async def main():
        loop, state = asyncio.get_running_loop(), {"asked": [], "replies": replies(real)}
        kind, tls = (Receiver, home_made_tls()) if real else (Target, None)
        for index in range(count):
            hangs = bool(hang_every) and index % hang_every == 0
            await loop.create_server(lambda i=index, h=hangs: kind(i, h, state), address(index), port, ssl=tls)
        pipe.send("ready")
        while True:
            await asyncio.sleep(1)
            state["replies"] = replies(real)  # so that the values move, as real ones do
            if pipe.poll():
                pipe.recv()
                asked, state["asked"] = state["asked"], []
                pipe.send(asked)

    allow_many_files()
    uvloop.run(main())


@contextmanager
def targets(count, hang_every=0, real=False):
    """Yields their URLs, and a function that returns (time, index, path) for each request since its last call."""
    port, (ours, theirs) = free_port(), multiprocessing.Pipe()
    process = multiprocessing.Process(target=_serve, args=(count, port, hang_every, real, theirs), daemon=True)
    process.start()

    def requests():
        ours.send("report")
        return ours.recv()

    try:
        ours.recv()
        yield [f"http{'s' * real}://{address(index)}:{port}" for index in range(count)], requests
    finally:
        process.kill()
        process.join()
