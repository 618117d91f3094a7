"""`python -m faircut`: the command line, without the window."""

import sys

from faircut.cli.main import main

sys.exit(main(sys.argv[1:]))
