"""Habits of embedded servers, which must not matter whichever way a request goes."""

import asyncio

import pytest

from adapters.http import HttpClient, HttpSettings

PLAIN = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"


async def ask_thrice(reply, close=False, piece=1000):
    requests, connections = [], []

    async def serve(reader, writer):
        connections.append(writer)
        while request := await reader.read(4096):
            requests.append(request)
            for start in range(0, len(reply), piece):
                writer.write(reply[start : start + piece])
                await asyncio.sleep(0)
            if close:
                break
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        client = HttpClient(HttpSettings(url=f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"), 30)
        try:
            assert [(await client.get("/a b")).body for _ in range(3)] == [b"ok"] * 3
        finally:
            await client.close()
    assert all(request.startswith(b"GET /a%20b HTTP/1.1\r\n") for request in requests)
    return requests, len(connections)


@pytest.mark.parametrize("piece", [1, 1000])
@pytest.mark.parametrize("reply", [PLAIN, b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n"])
async def test_plain_replies_share_one_connection(reply, piece):
    requests, connections = await ask_thrice(reply, piece=piece)
    assert (len(requests), connections) == (3, 1)


@pytest.mark.parametrize(
    ("reply", "close"),
    [
        (PLAIN, True),
        (b"HTTP/1.0 200 OK\r\n\r\nok", True),
        (b"HTTP/1.1 200 OK\nContent-Length: 2\r\n\nok", False),
        (PLAIN.replace(b"\r\n", b"\r\nConnection: close\r\n", 1), True),
    ],
    ids=["promises keep-alive and closes", "no length", "mixed line ends", "closes"],
)
async def test_odd_servers_are_read_and_soon_no_longer_asked_twice(reply, close):
    requests, _ = await ask_thrice(reply, close)
    assert len(requests) <= 3 + 2


async def test_a_cookie_that_comes_with_a_reply_is_sent_back():
    requests, _ = await ask_thrice(PLAIN.replace(b"\r\n", b"\r\nSet-Cookie: s=1\r\n", 1))
    assert b"Cookie: s=1" in requests[-1]
