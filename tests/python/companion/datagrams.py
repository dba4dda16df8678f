# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends UDP traffic through a compiled example, in namespaces made for it:

    unshare -rnm python3 datagrams.py EXAMPLE.py
"""

import contextlib
import itertools
import socket
import subprocess
import sys
import time
from pathlib import Path

PATIENCE = 120
ECHO = """
import socket
server = socket.socket(type=socket.SOCK_DGRAM)
server.bind(("10.99.0.2", 7))
print(flush=True)
while True:
    server.sendto(*server.recvfrom(65535))
"""


def start(running, *command):
    process = running.enter_context(
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    running.callback(process.kill)
    return process


def ip_link(running, lines, client):
    """Follows the instructions that the example prints."""
    subprocess.run(["mount", "-t", "tmpfs", "none", "/run"], check=True)
    for line in itertools.takewhile(lambda line: "ping" not in line, lines):
        if line.startswith("  ip "):
            subprocess.run(line.split(), check=True)
    echo = start(running, "nsenter", "--net=/run/netns/far", sys.executable, "-c", ECHO)
    echo.stdout.readline()
    client.connect(("10.99.0.2", 7))


def udp_link(running, lines, client):
    assert any("Send datagrams" in line for line in lines)
    client.connect(("127.0.0.1", 52001))
    client.send(bytes(8001))  # No part of this may come back.


def replies(client, seconds):
    client.settimeout(seconds)
    with contextlib.suppress(TimeoutError, BlockingIOError):
        while True:
            yield client.recv(65535)


def backlog_after_overload(client, count=4000):
    """How much of a flood still arrives after it, before a new datagram gets through."""
    for number in range(count):
        client.send(bytes(1400))
        if number % 20 == 0:  # so that the flowgraph drops them, and not Linux
            time.sleep(0.001)
    list(replies(client, 0))
    backlog, deadline = 0, time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        client.send(b"ping")
        for reply in itertools.islice(replies(client, 0.1), 50):
            if reply == b"ping":
                return backlog
            backlog += 1
    raise AssertionError("the link did not recover")


def main(example):
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    with contextlib.ExitStack() as running:
        client = running.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        flowgraph = start(running, sys.executable, example)
        globals()[Path(example).stem](running, flowgraph.stdout, client)
        for datagram in (b"x", b"hello" * 20, bytes(range(250)) * 32):
            client.send(datagram)
            assert next(replies(client, PATIENCE)) == datagram
        print(backlog_after_overload(client))


if __name__ == "__main__":
    main(sys.argv[1])
