"""Runs the suites that are named, or all of them."""

import argparse
import importlib
import pkgutil
import sys
import tempfile
from pathlib import Path

from benches import suites
from benches.harness import Bench, describe_machine


def main() -> int:
    known = sorted(module.name for module in pkgutil.iter_modules(suites.__path__))
    parser = argparse.ArgumentParser(prog="scripts/bench.sh", description=__doc__)
    parser.add_argument("suite", nargs="*", help=", ".join(known))
    parser.add_argument("--prefix", type=Path, required=True, help="the install to measure")
    parser.add_argument("--repeats", type=int, default=3, help="runs, of which the best counts")
    parser.add_argument("--only", default="", help="run the cases whose name has this text")
    options = parser.parse_args()
    if unknown := set(options.suite) - set(known):
        parser.error(f"no suite is called {', '.join(unknown)}; there are {', '.join(known)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")

    print(describe_machine())
    missed = 0
    for name in options.suite or known:
        with tempfile.TemporaryDirectory(prefix="fieldml-bench-") as folder:
            bench = Bench(options.prefix.resolve(), Path(folder), options.repeats, options.only)
            bench.heading(name)
            importlib.import_module(f"{suites.__name__}.{name}").run(bench)
            missed += bench.missed
    print(f"\n{missed} target(s) missed")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
