import socket
from contextlib import closing

import pytest

from murarp_planner.autopilot.mavlink.ports import open_port
from murarp_planner.model.errors import InputError


def test_a_tcp_port_says_why_it_is_down_and_connects_again_after_a_break(wait_until):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        with closing(open_port(f"tcp:127.0.0.1:{server.getsockname()[1]}")) as port:
            port.write(b"lost")
            assert port.read() == b""
            assert "refused" in port.trouble
            server.listen()
            for word in (b"first", b"second"):
                wait_until(lambda: port.read() or not port.trouble)
                with server.accept()[0] as peer:
                    port.write(word)
                    peer.sendall(peer.recv(100).upper())
                    assert wait_until(port.read) == word.upper()
                wait_until(lambda: port.read() or port.trouble)


@pytest.mark.parametrize("url", ["tcp:127.0.0.1", "tcp:127.0.0.1:70000", "tcpin:127.0.0.1:5760"])
def test_a_bad_address_is_refused(url):
    with pytest.raises(InputError, match=url):
        open_port(url)
