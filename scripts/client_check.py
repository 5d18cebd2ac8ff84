"""Generates a TypeScript and a Python client from the spec, checks the types of their use, and runs it."""

import shutil
import subprocess
import sys

from service import ROOT, require, serving

FOLDER = ROOT / "target/clients"
SPEC = str(ROOT / "openapi.yaml")
KEY = "a-key-for-generated-clients"


def run(*command: str) -> None:
    require(subprocess.call(command, cwd=FOLDER) == 0, " ".join(command))


def typescript(url: str) -> None:
    run("npm", "ci", "--silent", "--no-audit", "--no-fund")
    run("node_modules/.bin/openapi-typescript", SPEC, "--output", "featurefit.d.ts")
    run("node_modules/.bin/tsc")
    run("node", "use.js", url, KEY)


def python(url: str) -> None:
    flags = ["--config", "python.yaml", "--meta", "none", "--output-path", "featurefit_client", "--fail-on-warning"]
    run("openapi-python-client", "generate", "--path", SPEC, *flags)
    run("mypy", "--strict", "--follow-imports", "silent", "use.py")
    run(sys.executable, "use.py", url, KEY)


if __name__ == "__main__":
    shutil.rmtree(FOLDER, ignore_errors=True)
    shutil.copytree(ROOT / "tests/clients", FOLDER)
    with serving("--admin-keys", KEY) as service:
        typescript(service.url)
        python(service.url)
    print("both generated clients work")
