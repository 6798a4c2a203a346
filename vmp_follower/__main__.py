"""`python -m vmp_follower` is the vmp command."""

import sys

from vmp_follower.cli.main import main

sys.exit(main())
