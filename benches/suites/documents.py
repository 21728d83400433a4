"""How the time of loading and building a model grows, beside the reference library."""

from benches.harness import Bench, zinc_flags

OBJECTS = 15_000
# Ten times the work takes 10 times as long if time is linear, and 100 times if it is quadratic.
LINEAR = 15


def document(objects: int) -> str:
    """A type, an argument and a reference with a bind, over and over."""
    parts = [
        f'<ContinuousType name="type.{i}"/>\n'
        f'<ArgumentEvaluator name="argument.{i}" valueType="type.{i}"/>\n'
        f'<ReferenceEvaluator name="field.{i}" evaluator="argument.{i}" valueType="type.{i}">'
        f'<Bindings><Bind argument="argument.{i}" source="argument.0"/></Bindings>'
        "</ReferenceEvaluator>\n"
        for i in range(objects // 3)
    ]
    return f'<Fieldml version="0.5.0"><Region name="many">\n{"".join(parts)}</Region></Fieldml>\n'


def run(bench: Bench) -> None:
    ours = bench.compile("documents.c", "ours", bench.our_flags())
    reference = bench.compile("documents.c", "reference", zinc_flags())

    if bench.wants(case := f"Parse {OBJECTS:,} objects"):
        path = bench.folder / "many.fieldml"
        path.write_text(document(OBJECTS))
        us, them = bench.best([ours, "parse", OBJECTS, path], [reference, "parse", OBJECTS, path])
        bench.faster(case, us, "reference", them, 100)

    for work, count, words in [
        ("objects", 150_000, "objects"),
        ("entries", 500_000, "map entries"),
        ("inline", 2_000_000, "lines of inline text"),
    ]:
        if bench.wants(case := f"Build, save, load and query {count:,} {words}"):
            large, small = bench.best([ours, work, count], [ours, work, count // 10])
            bench.within(case, large, "a tenth as many", small, LINEAR)

    if bench.wants(case := "Argument sets on 18 levels of shared delegates"):
        us, them = bench.best([ours, "shared", 18], [reference, "shared", 18])
        bench.faster(case, us, "reference", them, 100)
