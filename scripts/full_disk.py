"""Fills a small file system under SQLite. `trials.py` runs it in a mount namespace of its own."""

import errno
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from service import EXAMPLE, EXAMPLE_REQUEST, EXAMPLE_VALUE, Service, require, serving


def model_of(size: int) -> object:
    return {"root": {"name": "R", "description": "x" * size}}


def fill(file: Path) -> None:
    """To the last block, as another program might."""
    with open(file, "ab", buffering=0) as filler:
        try:
            while True:
                filler.write(bytes(4096))
        except OSError as error:
            require(error.errno == errno.ENOSPC, error)


def require_full(service: Service, example: str, size: int) -> None:
    for reply in (service.call("POST", "/models", model_of(size)), service.call("GET", "/readyz")):
        require(reply.status == 503 and "disk is too full" in reply.body["detail"], reply)
    require(service.call("GET", "/readyz?for=reads").status == 200, "not ready for reads")
    require(service.call("POST", f"{example}/solve", EXAMPLE_REQUEST).body["value"] == EXAMPLE_VALUE, "no solve")


def delete(service: Service, path: str) -> None:
    reply = service.call("DELETE", path)
    require(reply.status == 204 and service.call("GET", path).status == 404, reply)


def trial(folder: Path, size: int) -> int:
    """Returns how many models of that size fitted."""
    url, filler = f"sqlite://{folder}/test.db", folder / "filler"
    with serving(url=url) as service:
        example = service.upload(EXAMPLE)
        paths = []
        while (reply := service.call("POST", "/models", model_of(size))).status == 201:
            paths.append(f"/models/{reply.body['id']}")
        fitted = len(paths)
        require_full(service, example, size)
        delete(service, paths.pop(0))
        require(service.call("GET", "/readyz").status == 200, "not ready after a delete")
        paths.append(service.upload(model_of(size)))

        fill(filler)
        require_full(service, example, size)
        delete(service, paths.pop(0))
        require(shutil.disk_usage(folder).free > 0.8 * size, "the delete gave no space back")
    # The service was killed, and starts again with no space at all.
    fill(filler)
    with serving(url=url) as service:
        require_full(service, example, size)
        while len(paths) > 1:
            fill(filler)
            delete(service, paths.pop(0))
        os.remove(filler)
        require(service.call("GET", "/readyz").status == 200, "not ready once there is space")
        service.upload(model_of(size))
        require(service.call("GET", f"{paths[0]}/export").body["root"]["description"] == "x" * size, "a model changed")
    return fitted


if __name__ == "__main__":
    # The last models are larger than the reserve, which is an eighth of a small disk.
    for disk_mib, model_bytes in ((4, 100_000), (64, 1_000_000), (64, 9_000_000)):
        with tempfile.TemporaryDirectory() as mounted:
            subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={disk_mib}m", "tmpfs", mounted], check=True)
            try:
                count = trial(Path(mounted), model_bytes)
            finally:
                subprocess.run(["umount", mounted], check=True)
        print(f"full disk: {disk_mib} MiB took {count} models of {model_bytes} bytes, and every delete worked")
