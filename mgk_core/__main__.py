"""`python -m mgk_core` is the `mgk` command."""

import sys

from .api.cli import main

if __name__ == "__main__":
    sys.exit(main())
