"""The `nearfar` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's own handler would only take note, and the command would run on.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command_line(["nearfar", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
