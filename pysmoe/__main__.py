import sys

from pysmoe.cli import main

sys.exit(main())
