"""The trials of a database that is locked, full, read-only or set up in an unusual way. `trials.py` runs them."""

import http.client
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from service import (
    BINARY,
    EXAMPLE,
    EXAMPLE_REQUEST,
    EXAMPLE_VALUE,
    ROOT,
    Postgres,
    Service,
    postgres,
    repeating,
    require,
    serving,
    standby_of,
)

STARTED = "listening on"


def eventually(holds: Callable[[], bool], fault: str) -> None:
    """The deadline is only a guard against hanging."""
    deadline = time.monotonic() + 60
    while not holds():
        require(time.monotonic() < deadline, fault)
        time.sleep(0.1)


def solves(service: Service, path: str) -> bool:
    return bool(service.call("POST", f"{path}/solve", EXAMPLE_REQUEST).body.get("value") == EXAMPLE_VALUE)


def start_log(url: str, **variables: str) -> str:
    """All that the service logs, at every level, until it listens or gives up."""
    env = {"FEATUREFIT_LISTEN": "127.0.0.1:0", "DATABASE_URL": url, "RUST_LOG": "trace", "HOME": "/nonexistent"}
    log = ""
    with subprocess.Popen([BINARY], env=env | variables, stderr=subprocess.PIPE, text=True) as process:
        for line in process.stderr or ():
            log += line
            if STARTED in line:
                process.kill()
    return log


def require_start(url: str, words: str, **variables: str) -> str:
    """The words are STARTED, or those of the refusal."""
    log = start_log(url, **variables)
    require(words in log.splitlines()[-1] or words == STARTED and STARTED in log, f"{url}: {log[-600:]}")
    return log


def locked(seconds: int = 15) -> None:
    """Some callers wait for their answer, and some hang up while their statement runs."""
    backends = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'featurefit'"
    with postgres() as database, serving("--cache-bytes", "0", url=database.url) as service:
        path = service.upload(EXAMPLE)
        calls = [("GET", "/models", b""), ("GET", f"{path}/export", b""), ("POST", "/models", EXAMPLE)]
        calls += [("DELETE", path, b""), ("GET", "/readyz", b"")]

        def waiting(method: str, route: str, body: bytes) -> Callable[[], None]:
            return lambda: require(service.call(method, route, body).status == 503, f"{method} {route}")

        def impatient(method: str, route: str, body: bytes) -> Callable[[], None]:
            def call() -> None:
                connection = http.client.HTTPConnection("127.0.0.1", service.port)
                connection.request(method, route, body)
                time.sleep(0.3)
                connection.close()

            return call

        counts = []
        with subprocess.Popen(database.psql(), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
            assert holder.stdin and holder.stdout
            print("BEGIN; LOCK TABLE models; SELECT 1;", file=holder.stdin, flush=True)
            holder.stdout.readline()
            with repeating([caller(*call) for call in calls for caller in (waiting, impatient)] * 2):
                for _ in range(2 * seconds):
                    time.sleep(0.5)
                    counts.append(int(database.sql(backends)))
            eventually(lambda: database.sql(f"{backends} AND state = 'active'") == "0", "a statement still waits")
        require(0 < max(counts) <= 10, f"backends: {counts}")
        eventually(lambda: solves(service, path), "no recovery")
        require(database.sql("SELECT count(*) FROM models") == "1", "a write that was refused took place")
    print(f"locked: at most {max(counts)} backends in {seconds} s, and no statement outlived its caller's wait")


def full_disk() -> None:
    namespace = ["unshare", "--map-root-user", "--mount"]
    if subprocess.call([*namespace, "true"]) != 0:
        print("full disk: NOT TRIED, since this system allows no private mount")
        return
    require(subprocess.call([*namespace, sys.executable, ROOT / "scripts/full_disk.py"]) == 0, "full disk")


def standby() -> None:
    with postgres() as primary:
        with serving(url=primary.url) as service:
            path = service.upload(EXAMPLE)
        with standby_of(primary) as copy, serving(url=copy.url) as service:
            require(solves(service, path) and service.call("GET", "/readyz?for=reads").status == 200, "no reads")
            for call in (("GET", "/readyz", b""), ("POST", "/models", EXAMPLE), ("DELETE", path, b"")):
                reply = service.call(*call)
                require(reply.status == 503 and "read-only" in reply.body["detail"], reply)
            copy.run("pg_ctl", "-w", "promote")
            eventually(lambda: service.call("GET", "/readyz").status == 200, "not ready after the promotion")
            service.upload(EXAMPLE)
        # Sessions keep this setting, as they would keep a former primary.
        primary.sql("ALTER ROLE postgres SET default_transaction_read_only = on")
        with serving(url=primary.url) as service:
            require(service.call("POST", "/models", EXAMPLE).status == 503, "an upload was stored")
            primary.sql("BEGIN READ WRITE; ALTER ROLE postgres RESET ALL; COMMIT")
            eventually(lambda: service.call("GET", "/readyz").status == 200, "a read-only session was kept")
            service.upload(EXAMPLE)
    print("standby: it serves reads, is not ready for uploads, and is ready once promoted")


def restricted_role(database: Postgres) -> None:
    database.sql("REVOKE CREATE ON SCHEMA public FROM PUBLIC; CREATE ROLE clerk LOGIN")
    url = database.url.replace("postgres@", "clerk@")
    require_start(url, "a role that may create tables")
    require_start(database.url, STARTED)
    database.sql("GRANT SELECT ON models, chunks, _sqlx_migrations TO clerk")
    with serving(url=url) as service:
        require(service.call("GET", "/readyz").status == 503, "ready with no right to write")
        database.sql("GRANT INSERT, UPDATE, DELETE ON models, chunks TO clerk")
        path = service.upload(EXAMPLE)
        require(solves(service, path) and service.call("GET", "/readyz").status == 200, "the role cannot work")
        require(service.call("DELETE", path).status == 204, "the role cannot delete")
    database.sql("UPDATE _sqlx_migrations SET version = version + 1000")
    require_start(url, "a newer release")
    database.sql("UPDATE _sqlx_migrations SET version = version - 1000")


def encodings(database: Postgres) -> None:
    name = 'Größe \\ "価格" 🚲'
    for encoding in ("latin1", "sql_ascii", "euc_jp"):
        database.sql(f"CREATE DATABASE {encoding} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
        with serving(url=f"{database.url}?dbname={encoding}") as service:
            path = service.upload({"name": name, "root": {"name": "R"}})
            summaries = [service.call("GET", path).body, *service.call("GET", "/models").body["models"]]
            require([summary["name"] for summary in summaries] == [name, name], summaries)


def secrets_and_hosts(database: Postgres) -> None:
    address = f"127.0.0.1:{database.port}"
    for url, words in {
        f"{database.url}?sslpassword=s3cret&token=s3cret&password=x&s3cret": STARTED,
        f"{database.url}?sslmode=require?password=s3cret": "sslmode must be",
        f"{database.url}?user=nobody?password=s3cret": "PGPASSWORD",
        f"{database.url}&password=s3cret": "PGPASSWORD",
        f"postgres://nobody:s3cret@{address}/postgres": "nobody",
        f"postgres://postgres:s3cret/s3cret@{address}/postgres": "PGPASSWORD",
        f"postgres://postgres:s3cret#s3cret@{address}/postgres": "PGPASSWORD",
        f"postgres://postgres:x@{address}/s3cret@{address}/postgres": "PGPASSWORD",
        f"postgres://postgres:s3cret@{address},{address}/postgres": "several hosts",
        f"{database.url}?host=127.0.0.1,127.0.0.1": "several hosts",
    }.items():
        require("s3cret" not in require_start(url, words), f"{url} shows its secret")


def compose(database: Postgres) -> None:
    """The service gets what Compose would give it, and the role gets the password that Compose would give Postgres."""
    password = "a/b#c?d@e:f%41 &"
    env = {"PATH": os.environ["PATH"], "POSTGRES_PASSWORD": password}
    config = subprocess.check_output(["docker-compose", "config"], cwd=ROOT, env=env, text=True)
    variables = dict(re.findall(r"^ +([A-Z_]+): ['\"]?(.*?)['\"]?$", config, re.MULTILINE))
    require(variables.pop("POSTGRES_PASSWORD") == password, config)
    database.sql(f"CREATE ROLE featurefit LOGIN PASSWORD '{password}'")
    database.sql("CREATE DATABASE featurefit OWNER featurefit")
    rules = Path(database.folder, "data/pg_hba.conf")
    rules.write_text(f"host all featurefit 127.0.0.1/32 scram-sha-256\n{rules.read_text()}")
    database.restart()
    url = variables.pop("DATABASE_URL").replace("@postgres/", f"@127.0.0.1:{database.port}/")
    require_start(url, STARTED, **variables)
    require_start(url, "password authentication failed", PGPASSWORD="wrong")


def certify(folder: Path, name: str, *flags: str) -> str:
    """Returns the certificate's file, which has its key beside it."""
    command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
    subprocess.run([*command, *files, *flags], cwd=folder, check=True, stderr=subprocess.DEVNULL)
    return str(folder / f"{name}.crt")


def tls(database: Postgres, folder: Path) -> None:
    """SSL_CERT_FILE stands for the system's roots. The server's certificate is for localhost alone."""
    right, wrong = certify(folder, "right"), certify(folder, "wrong")
    extensions = ["-addext", "subjectAltName=DNS:localhost", "-addext", "basicConstraints=CA:FALSE"]
    certify(folder, "server", "-CA", right, "-CAkey", "right.key", *extensions)
    data = Path(database.folder, "data")
    for name in ("server.crt", "server.key"):
        (data / name).write_bytes((folder / name).read_bytes())
        (data / name).chmod(0o600)
        os.chown(data / name, data.stat().st_uid, -1)
    database.sql("ALTER SYSTEM SET ssl = on")
    database.restart()
    named = f"{database.url}?host=localhost&hostaddr=127.0.0.1&"
    unnamed = f"{database.url}?"
    alone = "against sslrootcert"
    for url, words in {
        f"{unnamed}sslmode=require": STARTED,
        f"{unnamed}sslmode=require&sslrootcert={folder}/absent": STARTED,
        f"{unnamed}sslmode=require&sslrootcert={right}": STARTED,
        f"{unnamed}sslmode=verify-ca&sslrootcert={right}": STARTED,
        f"{named}sslmode=verify-full&sslrootcert={right}": STARTED,
        f"{unnamed}sslmode=verify-full&sslrootcert={right}": "not valid for name",
        f"{named}sslmode=require&sslrootcert={wrong}": alone,
        f"{named}sslmode=verify-ca&sslrootcert={wrong}": alone,
        f"{named}sslmode=verify-full&sslrootcert={wrong}": alone,
        f"{named}sslmode=verify-ca&sslrootcert={folder}/absent": "does not exist",
        f"{unnamed}sslmode=verify-ca": "only with the right host name",
    }.items():
        require_start(url, words, SSL_CERT_FILE=right, SSL_CERT_DIR=str(folder))
        env = {"PATH": os.environ["PATH"], "HOME": str(folder), "SSL_CERT_FILE": right}
        libpq = subprocess.run(["psql", "-Xc", "SELECT 1", url], env=env, capture_output=True)
        require((libpq.returncode == 0) == (words == STARTED), f"libpq differs on {url}")
    for query in ("sslmode=verify-full", "sslmode=verify-ca", "sslrootcert=system"):
        require_start(named + query, STARTED, SSL_CERT_FILE=right)
        require_start(named + query, "the system's roots", SSL_CERT_FILE=wrong)
    require_start(database.url, alone, PGSSLMODE="require", PGSSLROOTCERT=wrong, SSL_CERT_FILE=right)
    require_start(database.url, STARTED, PGSSLMODE="require", PGSSLROOTCERT=Path(right).read_text())
    (folder / ".postgresql").mkdir()
    for root, words in ((right, STARTED), (wrong, alone)):
        (folder / ".postgresql/root.crt").write_text(Path(root).read_text())
        require_start(f"{unnamed}sslmode=require", words, HOME=str(folder), SSL_CERT_FILE=right)
    encrypt = ["openssl", "pkey", "-in", "server.key", "-out", "locked.key", "-aes256", "-passout", "pass:s3cret"]
    subprocess.run(encrypt, cwd=folder, check=True)
    client = f"{unnamed}sslcert={folder}/server.crt&sslkey={folder}/locked.key&sslpassword=s3cret"
    require("s3cret" not in require_start(client, "not encrypted"), "sslpassword is shown")


def connecting() -> None:
    with postgres() as database, tempfile.TemporaryDirectory() as folder:
        restricted_role(database)
        encodings(database)
        secrets_and_hosts(database)
        compose(database)
        tls(database, Path(folder))
    print("connecting: roles, encodings, URLs, Compose's password and TLS work, or are refused with the cause")
