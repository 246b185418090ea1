"""`python -m breaklib` is the `breaklib` command."""

import sys

from breaklib.cli import main

if __name__ == "__main__":
    sys.exit(main())
