"""The `hydrogen` command."""

import signal
import sys

from hydrogen_wdn import _native


def main() -> int:
    """Runs the command line, and returns its exit status."""
    # Python's handler would only take note of Ctrl-C until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["hydrogen", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
