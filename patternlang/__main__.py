"""`python -m patternlang`."""

import sys

from patternlang.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
