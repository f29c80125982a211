"""`python -m vaxsurge`, for machines where scripts are not on the path."""

import sys

from vaxsurge.cli import main

if __name__ == "__main__":
    sys.exit(main())
