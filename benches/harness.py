"""Builds and runs the programs that a suite measures, and reports ratios against targets."""

import importlib.metadata
import json
import os
import platform
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

SUITES = Path(__file__).parent / "suites"

Command = Sequence[str | int | Path]


@dataclass(frozen=True)
class Result:
    """What a program printed as JSON on its last line. measure.h does that for C."""

    seconds: float
    peak_mb: float = 0.0
    # A digest of what was computed, which must agree between us and the peer.
    checksum: float = 0.0


def describe_machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores; CPU time"


def library_flags(library: Path) -> list[str]:
    return [str(library), f"-Wl,-rpath,{library.parent}"]


def zinc_flags() -> list[str]:
    """Links Zinc, which also exports the 138 calls of the reference library."""
    package = importlib.metadata.distribution("cmlibs.zinc")
    return library_flags(Path(str(package.locate_file("cmlibs/zinc/libzinc.so.4"))))


def hdf5_flags() -> list[str]:
    """Compiles and links against the HDF5 that the library was built with."""
    if root := os.environ.get("HDF5_DIR"):
        return [f"-I{root}/include", *library_flags(Path(root, "lib/libhdf5.so"))]
    return shlex.split(
        subprocess.check_output(["pkg-config", "--cflags", "--libs", "hdf5"], text=True)
    )


@dataclass
class Bench:
    """What a suite works with. Programs run in `folder`, which is removed afterwards."""

    prefix: Path
    folder: Path
    repeats: int
    only: str
    missed: int = 0

    def wants(self, case: str) -> bool:
        return self.only in case

    def our_flags(self) -> list[str]:
        return library_flags(self.prefix / "lib/libfieldml.so")

    def compile(self, source: str, name: str, flags: Sequence[str]) -> Path:
        """Compiles a C file of the suites folder into the program `name`."""
        program = self.folder / name
        compiler = [os.environ.get("CC", "cc"), "-O2", "-Wall", "-Wextra", "-Werror"]
        files = [f"-I{self.prefix}/include", str(SUITES / source), "-o", str(program)]
        subprocess.run([*compiler, *files, *flags, "-lm"], check=True)
        return program

    def once(self, command: Command) -> Result:
        words = [str(word) for word in command]
        output = subprocess.check_output(words, cwd=self.folder, text=True)
        return Result(**json.loads(output.splitlines()[-1]))

    def best(self, *commands: Command) -> list[Result]:
        """The fastest run of each command. They take turns, so that all meet the same load."""
        rounds = [[self.once(command) for command in commands] for _ in range(self.repeats)]
        return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]

    def heading(self, suite: str) -> None:
        print(f"\n| {suite} | Ours | Compared with | Ratio | Target | |\n|---|---|---|---|---|---|")

    def row(self, *cells: str, met: bool) -> None:
        self.missed += not met
        print(f"| {' | '.join(cells)} | {'met' if met else 'MISSED'} |", flush=True)

    def faster(self, case: str, ours: Result, peer: str, theirs: Result, at_least: float) -> None:
        ratio = theirs.seconds / ours.seconds
        times = self.times(case, ours, peer, theirs)
        self.row(*times, f"{ratio:,.1f}× as fast", f"≥ {at_least:g}×", met=ratio >= at_least)

    def within(self, case: str, ours: Result, peer: str, theirs: Result, at_most: float) -> None:
        ratio = ours.seconds / theirs.seconds
        times = self.times(case, ours, peer, theirs)
        self.row(*times, f"{ratio:.2f}× the time", f"≤ {at_most:g}×", met=ratio <= at_most)

    def memory(self, case: str, ours: Result, under_mb: float) -> None:
        peak = f"{ours.peak_mb:.0f} MB"
        self.row(case, peak, "", "", f"< {under_mb:.0f} MB", met=ours.peak_mb < under_mb)

    @staticmethod
    def times(case: str, ours: Result, peer: str, theirs: Result) -> list[str]:
        if not abs(ours.checksum - theirs.checksum) <= 1e-9 * abs(theirs.checksum):
            raise SystemExit(f"{case}: we got {ours.checksum}, and {peer} {theirs.checksum}")
        return [case, f"{ours.seconds * 1e3:,.1f} ms", f"{peer}: {theirs.seconds * 1e3:,.1f} ms"]
