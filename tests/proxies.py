"""What may stand between Evenhand and its database or its users, on loopback."""

import contextlib
import select
import socket
import subprocess
import threading

from benchmarks.servers import Server, program, wait_for


class _Configured(Server):
    def run(self, configuration, *command):
        (self.folder / "configuration").write_text(configuration)
        self.process = subprocess.Popen(command, **self.unprivileged())
        wait_for(lambda: not socket.create_connection(("127.0.0.1", self.port)).close())

    def stop(self):
        self.process.terminate()
        self.process.wait()


class PgBouncer(_Configured):
    """Pools by transaction, and deals its server connections out in turn."""

    def __init__(self, postgres):
        self._program, self._upstream = program("pgbouncer"), postgres.port
        super().__init__()

    def start(self):
        configuration = f"""[databases]
* = host=127.0.0.1 port={self._upstream} user=evenhand
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {self.port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_round_robin = 1
"""
        self.run(configuration, self._program, "configuration")


class Nginx(_Configured):
    def __init__(self, location):
        self._program, self._location = program("nginx"), location
        super().__init__()

    def start(self):
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        configuration = f"""
            daemon off; master_process off; pid pid; events {{}}
            http {{
                access_log off; {" ".join(f"{kind}_temp_path {kind};" for kind in kinds)}
                server {{
                    listen 127.0.0.1:{self.port};
                    location / {{ return 410; }}
                    {self._location}
                }}
            }}"""
        self.run(
            configuration, self._program, "-p", self.folder, "-e", "log", "-c", "configuration"
        )


class Relay:
    """A proxy that can fall silent: it still takes bytes, but passes none on and closes nothing."""

    def __init__(self, upstream_port):
        self._upstream = upstream_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._peers, self._silenced = {}, set()
        self._silent = self._closing = False
        self._thread = threading.Thread(target=self._relay)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing = True
        self._thread.join()
        for end in (self._listener, *self._peers, *self._silenced):
            end.close()

    def fall_silent(self):
        self._silent = True
        self._silenced |= set(self._peers)

    def recover(self):
        """New connections work. Silenced ones stay so, as behind a restarted firewall."""
        self._silent = False

    def _relay(self):
        while not self._closing:
            for end in select.select([self._listener, *self._peers], [], [], 0.1)[0]:
                if end is self._listener:
                    self._accept()
                elif end in self._peers:
                    self._pass_on(end)

    def _accept(self):
        ends = self._listener.accept()[0], socket.create_connection(("127.0.0.1", self._upstream))
        for end in ends:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._peers |= {ends[0]: ends[1], ends[1]: ends[0]}
        if self._silent:
            self._silenced.update(ends)

    def _pass_on(self, end):
        with contextlib.suppress(OSError):
            if data := end.recv(65536):
                return end in self._silenced or self._peers[end].sendall(data)
        peer = self._peers.pop(end)
        if end not in self._silenced:
            del self._peers[peer]
            peer.close()
        return end.close()


def through(proxy, url):
    """The URL of the same database, by way of the proxy."""
    return f"postgresql://evenhand@127.0.0.1:{proxy.port}/{url.rpartition('/')[2]}"
