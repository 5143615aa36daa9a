"""The `halieus` command, with runs that last until a file is gone, whatever the machine's speed."""

import sys
import time
from pathlib import Path

from fisheryapp.cli import main
from simengine import registry

QUICK_SEED = 77  # a run with this seed is never held

if __name__ == "__main__":
    hold, simulate = Path(sys.argv[1]), registry.simulate

    def held(document, request, progress):
        while hold.exists() and request.seed != QUICK_SEED:
            progress(0.5)
            time.sleep(0.05)
        return simulate(document, request, progress)

    registry.simulate = held
    sys.exit(main(sys.argv[2:]))
