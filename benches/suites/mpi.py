"""How the memory of each MPI rank falls as ranks are added, on 100³ hexahedra."""

import dataclasses
import shlex
import subprocess
from pathlib import Path

from benches.harness import Bench

CELLS = 100
# Runs a function of the scripts.
SCRIPT = ["bash", "-c", 'source "$0"; "$@"', str(Path(__file__).parents[2] / "scripts/common.sh")]


def run(bench: Bench) -> None:
    subprocess.run([*SCRIPT, "install_mpi_library"], check=True)
    parallel = dataclasses.replace(bench, prefix=Path(f"{bench.prefix}-mpi"))
    mpi = shlex.split(subprocess.check_output(["mpicc", "-show"], text=True))[1:]
    program = parallel.compile("mpi.c", "mpi", [*parallel.our_flags(), *mpi])
    for file, form in [("block.fieldml", "FieldML"), ("block.xdmf", "XDMF")]:
        for action, words in [("write", "Write"), ("read", "Open shares and integrate")]:
            one, two, four = (
                bench.once([*SCRIPT, "on_ranks", ranks, program, action, file, CELLS])
                for ranks in (1, 2, 4)
            )
            if action == "read" and not all(
                abs(r.checksum - 2.25) < 1e-9 for r in (one, two, four)
            ):
                raise SystemExit(f"{form}: the integrals are wrong")
            bench.row(
                f"{words}, {form}: added memory per rank",
                f"2 ranks: {two.peak_mb:.0f} MB; 4: {four.peak_mb:.0f} MB",
                f"1 rank: {one.peak_mb:.0f} MB",
                f"{four.peak_mb / one.peak_mb:.2f}× with 4",
                "falls",
                met=one.peak_mb > two.peak_mb > four.peak_mb,
            )
