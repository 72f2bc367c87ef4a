"""A local TCP proxy that cuts a Bolt connection at a chosen commit."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit

COMMIT = b"\x00\x02\xb0\x12\x00\x00"


class CuttingProxy:
    """Cuts once, at the first commit after a client has sent `marker`.

    With `delivered`, the server gets the commit and the client loses the answer. With `for_good`,
    later connections are closed at once.
    """

    def __init__(self, uri, marker, delivered, for_good=False):
        address = urlsplit(uri)
        self._server = address.hostname, address.port
        self._marker, self._delivered, self._for_good = marker.encode(), delivered, for_good
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        self.has_cut = False

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *exception):
        _close(self._listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                threading.Thread(target=self._serve, args=[client], daemon=True).start()

    def _serve(self, client):
        server, muted, sent = socket.create_connection(self._server), threading.Event(), b""
        answers = threading.Thread(target=_answer, args=[server, client, muted], daemon=True)
        answers.start()
        with suppress(OSError):
            while (data := client.recv(65536)) and not (self.has_cut and self._for_good):
                sent += data
                if not self.has_cut and self._marker in sent and sent.endswith(COMMIT):
                    self.has_cut = True
                    if self._delivered:
                        muted.set()
                        server.sendall(data)
                        answers.join()
                    break
                server.sendall(data)
        _close(client)
        _close(server)


def _answer(server, client, muted):
    with suppress(OSError):
        while (data := server.recv(65536)) and not muted.is_set():
            client.sendall(data)


def _close(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
