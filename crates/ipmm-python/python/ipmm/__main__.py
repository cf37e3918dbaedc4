"""The `ipmm` command."""

import signal
import sys

from . import _ipmm


def main() -> int:
    """Run the command with this process's arguments, and give its exit code."""
    # The command has its own answer to Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _ipmm.command(["ipmm", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
