import socket
import sys

import pytest

from simulators.site import HOST, free_port


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
def test_a_free_port_can_be_served_on_and_is_not_handed_out_twice():
    ports = [free_port() for _ in range(400)]  # ports that were merely closed repeat about ten times in as many
    assert len(set(ports)) == len(ports)
    socket.create_server((HOST, ports[0])).close()
