"""Finds the subcommands, and turns errors into messages and exit statuses."""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence

from murarp_planner import __version__
from murarp_planner.cli import commands
from murarp_planner.cli.terminal import printable
from murarp_planner.model.errors import InputError, MurarpError

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="murarp", description="Plan assessment flights for a fleet of UAVs.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(subparsers)
    arguments = parser.parse_args(argv)
    if "run" not in arguments:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    try:
        return int(arguments.run(arguments))
    except (MurarpError, OSError) as error:
        print("murarp: error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
