"""The arrays of 100³ hexahedra as text and HDF5, beside the reference library and HDF5 itself."""

from pathlib import Path

from benches.harness import Bench, Command, hdf5_flags, zinc_flags

CELLS = 100
WAYS = {"slab": "one slab", "rows": "row by row"}


def command(program: Path, action: str, way: str, form: str, cells: int = CELLS) -> Command:
    """Everyone reads the same files, and writes files that nobody reads."""
    return [program, action, way, form, cells, "given" if action == "read" else "scratch"]


def run(bench: Bench) -> None:
    ours = bench.compile("arrays.c", "ours", bench.our_flags())
    reference = bench.compile("arrays.c", "reference", zinc_flags())
    direct = bench.compile("arrays.c", "direct", ["-DDIRECT", *hdf5_flags()])
    for writer, form in [(reference, "text"), (ours, "inline"), (ours, "hdf5")]:
        bench.once([writer, "write", "slab", form, CELLS, "given"])

    for action, target in [("read", 2), ("write", 4)]:
        for way, words in WAYS.items():
            if bench.wants(case := f"Text {action}, {words}"):
                us, them = bench.best(*(command(p, action, way, "text") for p in (ours, reference)))
                bench.faster(case, us, "reference", them, target)

    for action in ("read", "write"):
        if bench.wants(case := f"Inline {action}, with the document"):
            us, text = bench.best(*(command(ours, action, "slab", f) for f in ("inline", "text")))
            bench.within(case, us, "our external text", text, 1.5)

    for action in ("read", "write"):
        for way, words in WAYS.items():
            if bench.wants(case := f"HDF5 {action}, {words}"):
                us, them = bench.best(*(command(p, action, way, "hdf5") for p in (ours, direct)))
                if way == "slab":
                    bench.within(case, us, "HDF5 directly", them, 1.2)
                else:
                    bench.faster(case, us, "an HDF5 call per row", them, 10)

    for cells in (CELLS, 2 * CELLS):
        for form, words in [("text", "text"), ("hdf5", "HDF5")]:
            if bench.wants(case := f"Peak memory, {words} row by row, {cells}³"):
                steps = [
                    [ours, action, "stream", form, cells, "scratch"] for action in ("write", "read")
                ]
                written, read = map(bench.once, steps)
                if written.checksum != read.checksum:
                    raise SystemExit(f"{case}: the values that were read are not those written")
                bench.memory(case, max(written, read, key=lambda run: run.peak_mb), 32)
