"""Runs the built service and a private Postgres on loopback, for the other scripts."""

import http.client
import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("FEATUREFIT_BINARY", str(ROOT / "target/release/featurefit"))
EXAMPLE = (ROOT / "examples/face-recognition.uvl").read_bytes()
EXAMPLE_REQUEST = {"maximize": "accuracy", "limits": {"cpu": 114, "cost": 330}}
EXAMPLE_VALUE = 0.866


def require(holds: bool, fault: object) -> None:
    if not holds:
        raise SystemExit(f"failed: {fault}")


@contextmanager
def repeating(calls: Sequence[Callable[[], object]]) -> Iterator[None]:
    """Makes each call again and again on a thread of its own, until the block ends."""
    is_over = threading.Event()

    def loop(call: Callable[[], object]) -> None:
        while not is_over.is_set():
            call()

    with ThreadPoolExecutor(len(calls)) as pool:
        running = [pool.submit(loop, call) for call in calls]
        try:
            yield
        finally:
            is_over.set()
        for future in running:
            future.result()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def generate(**settings: object) -> Any:
    """What `featurefit generate` prints. A setting of True is a flag."""
    flags = []
    for name, value in settings.items():
        if value is not False:
            flags += [f"--{name.replace('_', '-')}"] + ([] if value is True else [str(value)])
    return json.loads(subprocess.check_output([BINARY, "generate", *flags]))


@dataclass
class Reply:
    status: int
    body: Any
    seconds: float


@dataclass
class Service:
    port: int
    process: subprocess.Popen[bytes]

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def call(self, method: str, path: str, body: object = None, headers: dict[str, str] | None = None) -> Reply:
        """On a new connection. The time is that of the whole exchange."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=180)
        try:
            started = time.perf_counter()
            connection.request(method, path, data, headers or {})
            response = connection.getresponse()
            text, seconds = response.read(), time.perf_counter() - started
        finally:
            connection.close()
        is_json = "json" in response.getheader("Content-Type", "")
        return Reply(response.status, json.loads(text) if is_json else text.decode(), seconds)

    def upload(self, body: object) -> str:
        """Returns the model's path."""
        reply = self.call("POST", "/models", body)
        if reply.status != 201:
            raise RuntimeError(f"the upload was refused: {reply.body}")
        return f"/models/{reply.body['id']}"

    def memory(self, field: str = "VmRSS") -> int:
        """In bytes, on Linux. VmHWM is the peak."""
        return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[0])


@contextmanager
def serving(*flags: str, url: str = "", command: tuple[str, ...] = (BINARY,)) -> Iterator[Service]:
    """On the database at `url`, or on an empty SQLite file. The service is killed at the end."""
    with tempfile.TemporaryDirectory() as folder:
        port = free_port()
        settings = {"FEATUREFIT_LISTEN": f"127.0.0.1:{port}", "DATABASE_URL": url or f"sqlite://{folder}/test.db"}
        env = {"PATH": os.environ["PATH"], "RUST_LOG": "error", **settings}
        service = Service(port, subprocess.Popen([*command, "serve", *flags], env=env, cwd=folder))
        try:
            while True:
                try:
                    service.call("GET", "/healthz")
                    break
                except ConnectionError:
                    if service.process.poll() is not None:
                        raise RuntimeError("the service did not start") from None
                    time.sleep(0.01)
            yield service
        finally:
            service.process.kill()
            service.process.wait()


@dataclass
class Postgres:
    folder: str
    port: int

    @property
    def url(self) -> str:
        return f"postgres://postgres@127.0.0.1:{self.port}/postgres"

    def run(self, program: str, *arguments: str) -> None:
        # Debian keeps the server's programs off the PATH, and Postgres refuses to run as root.
        found = shutil.which(program) or max(map(str, Path("/usr/lib/postgresql").glob(f"*/bin/{program}")))
        command, user = [found, "-D", f"{self.folder}/data", *arguments], "postgres" if os.geteuid() == 0 else None
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, user=user, cwd=self.folder)

    def start(self) -> None:
        options = f"-p {self.port} -k {self.folder} -c listen_addresses=127.0.0.1"
        self.run("pg_ctl", "-l", f"{self.folder}/log", "-o", options, "-w", "start")

    def stop(self, mode: str = "immediate") -> None:
        self.run("pg_ctl", "-m", mode, "-w", "stop")

    def restart(self) -> None:
        self.stop("fast")
        self.start()

    def psql(self) -> list[str]:
        """The command for a session that prints bare values."""
        return ["psql", "-XAtq", "-v", "ON_ERROR_STOP=1", self.url]

    def sql(self, statement: str) -> str:
        return subprocess.check_output([*self.psql(), "-c", statement], text=True).strip()


@contextmanager
def running_postgres(program: str, *arguments: str) -> Iterator[Postgres]:
    """The program makes the server's data."""
    with tempfile.TemporaryDirectory() as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
        server = Postgres(folder, free_port())
        server.run(program, *arguments, "--no-sync")
        server.start()
        try:
            yield server
        finally:
            server.stop()


def postgres() -> AbstractContextManager[Postgres]:
    return running_postgres("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8")


def standby_of(primary: Postgres) -> AbstractContextManager[Postgres]:
    return running_postgres("pg_basebackup", "-d", primary.url, "--write-recovery-conf", "--checkpoint=fast")
