"""The `halieus` command, with runs that last until a file is gone, whatever the machine's speed."""

import sys
import time
from pathlib import Path

from fisheryapp.cli import main
from simengine import registry

if __name__ == "__main__":
    hold, simulate = Path(sys.argv[1]), registry.simulate

    def held(document, request, progress):
        while hold.exists():
            progress(0.5)
            time.sleep(0.05)
        return simulate(document, request, progress)

    registry.simulate = held
    sys.exit(main(sys.argv[2:]))
