"""The command `gravel`."""

import os
import signal
import subprocess
import sys

from ._process import binary


def main() -> None:
    if os.name == "posix":
        os.execv(binary(), ["gravel", *sys.argv[1:]])
    # The console sends Ctrl-C to the child too, which has its own way to stop.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([binary(), *sys.argv[1:]]))


if __name__ == "__main__":
    main()
