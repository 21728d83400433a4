"""A block of 60³ hexahedra as EX, read and written beside Zinc, and at ten times the size."""

from dataclasses import replace

from benches.harness import Bench, zinc_flags

CELLS = 60


def run(bench: Bench) -> None:
    ours = bench.compile("ex.c", "ours", bench.our_flags())
    zinc = bench.compile("ex.c", "zinc", ["-DZINC", *zinc_flags()])

    # Both read the file as Zinc writes it.
    for name, layers in [("small.exf", CELLS), ("large.exf", 10 * CELLS)]:
        bench.once([zinc, "make", "made.exf", CELLS, layers])
        bench.once([zinc, "write", "made.exf", name])

    for action, words, output in [
        ("read", "EX read, and open the field", []),
        ("write", "EX write", ["scratch.exf"]),
    ]:
        if not bench.wants(words):
            continue
        us, them, large = bench.best(
            [ours, action, "small.exf", *output],
            [zinc, action, "small.exf", *output],
            [ours, action, "large.exf", *output],
        )
        bench.faster(words, us, "Zinc", them, 3)
        bench.memory(f"{words}: peak memory, against Zinc's", us, them.peak_mb)
        # The blocks differ, so their checksums do.
        tenfold = replace(large, seconds=10 * us.seconds)
        bench.within(f"{words}: ten times the size", large, "10 × our 60³", tenfold, 1.3)
