"""Runs a command with FEATUREFIT_TEST_POSTGRES naming a private Postgres, which is removed afterwards."""

import os
import subprocess
import sys

from service import postgres

if __name__ == "__main__":
    with postgres() as server:
        code = subprocess.call(sys.argv[1:], env={**os.environ, "FEATUREFIT_TEST_POSTGRES": server.url})
    sys.exit(code)
