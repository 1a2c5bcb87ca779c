"""The command line, run by the Node that came with the package."""

import os
import subprocess
import sys

from rasterbook._node import DIST, NODE, NPM


def main() -> None:
    command = [str(NODE), str(DIST / "node" / "cli.js"), *sys.argv[1:]]
    os.environ.setdefault("RASTERBOOK_NPM", str(NPM))
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(NODE, command)


if __name__ == "__main__":
    main()
