import os
import sys
from contextlib import suppress

if __name__ == "__main__":
    # `python -m` puts the current folder first on the import path, and it may be a stranger's.
    with suppress(OSError):
        here, home = os.getcwd(), os.path.realpath(f"{__file__}/../..")  # noqa: PTH109
        if sys.path[0] == here and os.path.realpath(here) != home:
            del sys.path[0]

    from worstcase.cli.main import main

    main()
