"""Evaluating and locating in a warped mesh, beside Zinc, libCEED and VTK."""

import importlib.metadata
import os
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from benches.fields import meshes
from benches.harness import Bench, Command, library_flags, zinc_flags

CELLS = {"trilinear": 60, "tricubic": 30, "tetrahedra": 30}
NAMES = {"trilinear": "trilinear", "tricubic": "tricubic Hermite", "tetrahedra": "tetrahedra"}
MILLION = 1_000_000
# Ten times as many elements as 60³.
LARGE = 130


def vtk_probe(cells: int, points: str) -> Command:
    root = Path(__file__).parents[2]
    return [
        "env",
        f"PYTHONPATH={root}",
        sys.executable,
        "-m",
        "benches.fields.probe",
        cells,
        points,
    ]


class Suite:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.ours = bench.compile("fields.c", "ours", bench.our_flags())
        self.zinc = bench.compile("fields.c", "zinc", ["-DZINC", *zinc_flags()])
        self.random = np.random.default_rng(1)
        self.model = cache(self.write_model)
        line = (np.polynomial.legendre.leggauss(4)[0] + 1) / 2
        gauss = np.stack(np.meshgrid(line, line, line, indexing="ij")[::-1], -1).reshape(-1, 3)
        self.gauss = self.save("gauss", gauss)
        # The same points, collapsed into a tetrahedron, where they form no grid.
        gauss[:, :2] *= 1 - gauss[:, 2:]
        gauss[:, :1] *= 1 - gauss[:, 1:2] / (1 - gauss[:, 2:])
        self.collapsed = self.save("collapsed", gauss)

    def save(self, name: str, values: meshes.Reals | meshes.Ints) -> str:
        values.tofile(self.bench.folder / name)
        return name

    def write_model(self, kind: str) -> tuple[str, int]:
        return f"{kind}.exf", meshes.write_ex(self.bench.folder / f"{kind}.exf", kind, CELLS[kind])

    def in_order(self, model: str, count: int, points: str | None = None) -> list[str]:
        elements = self.save(f"order{count}", np.arange(1, count + 1, dtype=np.int32))
        return [model, elements, points or self.gauss]

    def at_random(self, model: str, count: int, points: int) -> list[str]:
        elements = self.random.integers(1, count + 1, points, dtype=np.int32)
        reals = self.random.random(3 * points)
        return [model, self.save(f"elements{count}", elements), self.save(f"reals{count}", reals)]

    def ceed(self, cells: int, degree: int) -> Command:
        """Its cubic elements are Lagrange's, and hold the same field as the Hermite ones."""
        home = Path(str(importlib.metadata.distribution("libceed").locate_file("libceed")))
        flags = [f"-I{home}/include", *library_flags(home / "lib/libceed.so")]
        lobatto = (1 + np.array([-1, -(0.2**0.5), 0.2**0.5, 1])) / 2
        nodes = meshes.nodes(cells) if degree == 1 else meshes.cubic_nodes(cells, lobatto)
        offsets = self.save("offsets", 3 * meshes.connectivity(cells, degree))
        program = self.bench.compile("ceed.c", "ceed", flags)
        return [program, degree, offsets, self.save("nodes", nodes)]

    def beside_zinc(self, case: str, action: str, inputs: list[str], target: float) -> None:
        us, them = self.bench.best([self.ours, action, *inputs], [self.zinc, action, *inputs])
        self.bench.faster(case, us, "Zinc", them, target)

    def tabulation(self) -> None:
        bench = self.bench
        for kind, degree, target in [("trilinear", 1, 30), ("tricubic", 3, 50)]:
            if bench.wants(case := f"Tabulate, {NAMES[kind]}"):
                work = ["tabulate", *self.in_order(*self.model(kind))]
                ceed = self.ceed(CELLS[kind], degree)
                us, zinc, libceed = bench.best([self.ours, *work], [self.zinc, *work], ceed)
                bench.faster(case, us, "Zinc", zinc, target)
                bench.faster(case, us, "libCEED", libceed, 2)
            if bench.wants(case := f"Tabulate with derivatives, {NAMES[kind]}"):
                inputs = self.in_order(self.model(kind)[0], 27_000)
                self.beside_zinc(case, "derivatives", inputs, 15)
        if bench.wants(case := "Tabulate, tetrahedra"):
            inputs = self.in_order(*self.model("tetrahedra"), self.collapsed)
            self.beside_zinc(case, "tabulate", inputs, 15)
        if bench.wants(case := "Tabulate, scaffold heart"):
            if shared := os.environ.get("FIELDML_SHARED"):
                heart = Path(shared, "corpus/ex/scaffold_heart/heart.exf").resolve()
                solid = heart.read_text().partition("!#mesh mesh3d")[2].partition("Group name")[0]
                rows = [line.split() for line in solid.splitlines() if line.startswith("Element:")]
                elements = np.tile(np.array([row[1] for row in rows], dtype=np.int32), 50)
                inputs = [str(heart), self.save("heart", elements), self.gauss]
                self.beside_zinc(case, "tabulate", inputs, 15)
            else:
                print(f"| {case} | not run: it needs FIELDML_SHARED | | | | |")

    def evaluation(self) -> None:
        for kind, points, target in [("trilinear", MILLION, 40), ("tricubic", MILLION // 4, 20)]:
            if self.bench.wants(case := f"Evaluate in random elements, {NAMES[kind]}"):
                self.beside_zinc(
                    case, "evaluate", self.at_random(*self.model(kind), points), target
                )
            if self.bench.wants(case := f"One point per call, {NAMES[kind]}"):
                self.beside_zinc(case, "single", self.in_order(self.model(kind)[0], 27_000), 1)

    def location(self) -> None:
        if self.bench.wants(case := "Locate and evaluate, a million points"):
            inputs = self.at_random(*self.model("trilinear"), MILLION)
            probe = vtk_probe(CELLS["trilinear"], inputs[2])
            us, them = self.bench.best([self.ours, "locate", *inputs], probe)
            self.bench.faster(case, us, "VTK", them, 4)

    def threads(self) -> None:
        for action, kind in [("tabulate", "tricubic"), ("locate", "trilinear")]:
            if self.bench.wants(case := f"Two threads, {action}, {NAMES[kind]} (by the clock)"):
                model = self.model(kind)
                inputs = (
                    self.at_random(*model, MILLION) if action == "locate" else self.in_order(*model)
                )
                two, one = self.bench.best(*([self.ours, action, *inputs, n] for n in (2, 1)))
                if two.checksum != one.checksum:
                    raise SystemExit(f"{case}: the results depend on the number of threads")
                self.bench.faster(case, two, "one thread", one, 1.7)

    def opening(self) -> None:
        bench = self.bench
        if bench.wants(case := "Open a field on 100³ hexahedra"):
            binary = meshes.write_fieldml(bench.folder / "100.fieldml", 100)
            meshes.write_fieldml(bench.folder / "1.fieldml", 1)
            opened, parsed = bench.best(*([self.ours, a, "100.fieldml"] for a in ("open", "parse")))
            added = replace(opened, seconds=max(opened.seconds - parsed.seconds, 0))
            bench.within(f"{case}, time beyond parsing", added, "parsing its text", parsed, 1)
            idle = bench.once([self.ours, "open", "1.fieldml"])
            added = replace(opened, peak_mb=opened.peak_mb - idle.peak_mb)
            bench.memory(f"{case}, added peak memory", added, 2 * binary / 1e6)
        if bench.wants(case := "Build and open 20,000 fields in turn"):
            many, few = bench.best(*([self.ours, "rounds", count] for count in (20_000, 2_000)))
            bench.within(case, many, "2,000", few, 15)

    def growth(self) -> None:
        bench, sizes = self.bench, (LARGE, CELLS["trilinear"])
        actions = ("open", "tabulate", "evaluate", "locate")
        wanted = [action for action in actions if bench.wants(f"Ten times the size, {action}")]
        for cells in sizes if wanted else ():
            meshes.write_fieldml(bench.folder / f"{cells}.fieldml", cells)
        scale = (sizes[0] / sizes[1]) ** 3

        def command(action: str, cells: int) -> Command:
            model, count = f"{cells}.fieldml", cells**3
            if action in ("evaluate", "locate"):
                return [self.ours, action, *self.at_random(model, count, 2 * count)]
            return [
                self.ours,
                action,
                *([model] if action == "open" else self.in_order(model, count)),
            ]

        for action in wanted:
            large, small = bench.best(*(command(action, cells) for cells in sizes))
            time, memory = large.seconds / small.seconds, large.peak_mb / small.peak_mb
            bench.row(
                f"Ten times the size, {action}",
                *(f"{run.seconds * 1e3:,.0f} ms, {run.peak_mb:.0f} MB" for run in (large, small)),
                f"{time:.1f}× the time, {memory:.1f}× the memory",
                f"≤ {1.5 * scale:.0f}×",
                met=max(time, memory) <= 1.5 * scale,
            )


def run(bench: Bench) -> None:
    suite = Suite(bench)
    suite.tabulation()
    suite.evaluation()
    suite.location()
    suite.threads()
    suite.opening()
    suite.growth()
