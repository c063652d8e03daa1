import sys

from dashboard.cli.command import main

sys.exit(main())
