"""A build that SIGKILLs itself at the nth call of a function: `python -m ... MODULE NAME N`."""

import importlib
import os
import signal
import sys

import inventory

module_name, name, nth = sys.argv[1:]
module = importlib.import_module(module_name)
original, calls = getattr(module, name), 0


def deadly(*arguments, **options):
    global calls
    calls += 1
    if calls == int(nth):
        os.kill(os.getpid(), signal.SIGKILL)
    return original(*arguments, **options)


setattr(module, name, deadly)
inventory.build()
