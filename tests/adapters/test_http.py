"""Compressed replies, and TLS with old servers and home-made authorities."""

import gzip
import ssl
import subprocess
import zlib
from contextlib import suppress

import pytest
from aiohttp import web

from adapters.errors import Unreadable
from adapters.http import HttpClient, HttpSettings
from adapters.tls import TlsSettings
from tests.support.servers import program

TEXT = b"".join(b"voltage %d\n" % number for number in range(500))
BARE = zlib.compress(TEXT, wbits=-15)


async def body_of(url, **settings):
    client = HttpClient(HttpSettings(url=url, **settings), 30)
    try:
        return (await client.get("/")).body
    finally:
        await client.close()


def answering(body, encoding="identity"):
    async def answer(request):
        return web.Response(body=body, headers={"Content-Encoding": encoding})

    return answer


@pytest.mark.parametrize(
    ("encoding", "body"),
    [
        ("gzip", gzip.compress(TEXT)),
        ("x-gzip", gzip.compress(TEXT) + b"\r\n"),
        ("GZIP", gzip.compress(TEXT[:99]) + gzip.compress(TEXT[99:])),
        ("deflate", zlib.compress(TEXT)),
        ("deflate", BARE),
    ],
    ids=["gzip", "padded", "two members", "zlib", "bare"],
)
async def test_a_compressed_reply_is_read(http_server, encoding, body):
    assert await body_of(await http_server(answering(body, encoding))) == TEXT


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (gzip.compress(TEXT)[:500], "broke off"),
        (gzip.compress(TEXT)[:-1], "broke off"),
        (BARE[:500], "broke off"),
        (gzip.compress(TEXT)[:-8] + bytes(8), "corrupt"),
        (gzip.compress(bytes(2**20 + 1)), "larger than 1 MiB"),
    ],
    ids=["cut", "last byte", "bare", "checksum", "bomb"],
)
async def test_a_damaged_reply_is_refused(http_server, body, message):
    with pytest.raises(Unreadable, match=message):
        await body_of(await http_server(answering(body, "gzip")))


async def test_an_authority_from_a_plain_openssl_command_is_trusted_once_named(tmp_path, http_server):
    (tmp_path / "names").write_text("subjectAltName=IP:127.0.0.1\n")
    key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for command in (
        f"req -x509 {key} -keyout ca.key -out ca.pem -subj /CN=home",
        f"req {key} -keyout receiver.key -out request -subj /CN=receiver",
        "x509 -req -in request -CA ca.pem -CAkey ca.key -CAcreateserial -out receiver.pem -extfile names",
    ):
        subprocess.run([program("openssl"), *command.split()], cwd=tmp_path, capture_output=True, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "receiver.pem", tmp_path / "receiver.key")
    url = await http_server(answering(b"ok"), context)
    assert await body_of(url, ca_file=tmp_path / "ca.pem") == b"ok"
    with pytest.raises(Unreadable, match="not trusted"):
        await body_of(url)


@pytest.mark.parametrize(("legacy", "version", "goes_on"), [(True, 1, True), (True, 3, True), (False, 3, False)])
def test_legacy_tls_goes_on_with_a_server_from_before_secure_renegotiation(legacy, version, goes_on):
    incoming = ssl.MemoryBIO()
    client = TlsSettings(legacy_tls=legacy, verify_tls=False).tls_context().wrap_bio(incoming, ssl.MemoryBIO())
    with suppress(ssl.SSLWantReadError):
        client.do_handshake()
    cipher = b"\0\x2f" if legacy else b"\xc0\x2f"
    hello = bytes([3, version]) + bytes(33) + cipher + b"\0"  # a ServerHello with no extension
    incoming.write(bytes([22, 3, version, 0, len(hello) + 4, 2, 0, 0, len(hello)]) + hello)
    with pytest.raises(ssl.SSLError) as raised:
        client.do_handshake()
    assert isinstance(raised.value, ssl.SSLWantReadError) is goes_on
