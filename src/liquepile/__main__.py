"""`python -m liquepile`."""

import sys

from liquepile.cli import program

if __name__ == "__main__":
    sys.exit(program())
