"""The benchmark harness: `python challenge-runs --help`."""

import sys

from harness.cli import main

sys.exit(main())
