"""The `emberbase` command, and its exit statuses."""

import gc
import io
import os
import sys
import traceback
from collections.abc import Sequence

from estimators.threads import BLAS_THREADS
from ingest.errors import InputError
from inventory.pipeline import log
from inventory.pipeline.outcome import BuildLockedError
from inventory.warehouse.damage import DamagedWarehouseError, is_damage

OUR_BUG, BAD_INPUT, SKIPPED_SOME, LOCKED = 1, 2, 3, 4
# At Python's default, the collector spends over a second of a build rescanning the imported libraries.
_ALLOCATIONS_PER_COLLECTION = 10_000


def _refuse(error: InputError) -> int:
    log.fail("bad_input", str(error), place=error.place, cause=error.cause, fix=error.fix)
    return BAD_INPUT


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    from inventory.cli.app import app_for

    with log.logging_to_stderr():
        try:
            app_for(arguments)(args=list(arguments), prog_name="emberbase")
        except SystemExit as stop:
            return int(stop.code or 0)
        except InputError as error:
            return _refuse(error)
        except BuildLockedError as error:
            log.fail("locked", str(error))
            return LOCKED
        except Exception as error:
            if is_damage(error):
                return _refuse(DamagedWarehouseError.of("the warehouse", error))
            details = traceback.format_exc() if os.environ.get("EMBERBASE_DEBUG") else f"{error!r}\n"
            advice = "This is a bug in Emberbase. Please report it, with the output under EMBERBASE_DEBUG=1."
            log.fail("bug", f"{details}  {advice}")
            return OUR_BUG
    return 0


def main() -> None:
    """The console script."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # under cron the locale may be plain ASCII
    os.environ.setdefault(BLAS_THREADS, "1")
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    status = run(sys.argv[1:])
    gc.freeze()  # spares the exit another second of that; every file is closed by now
    sys.exit(status)
