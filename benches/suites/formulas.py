"""MPFO formulas of ten operations over a million points, beside the same written in Rust."""

import os
import subprocess

from benches.harness import SUITES, Bench, library_flags

Expression = str | float | tuple["Expression", ...]

DICTIONARIES = {
    "exp": "transc1",
    "sin": "transc1",
    "lt": "relation1",
    "piecewise": "piece1",
    "piece": "piece1",
    "otherwise": "piece1",
}

PRODUCT: Expression = ("times", ("plus", ("times", "x", "y"), 1.5), ("minus", "x", "y"))
QUOTIENT: Expression = (
    "divide",
    ("plus", PRODUCT, ("times", 2.5, "x")),
    ("plus", ("times", "y", "y"), 3.5),
)
DECAY: Expression = ("exp", ("divide", ("unary_minus", "x"), 1.5))
WAVE: Expression = ("sin", ("plus", ("times", 6.5, "y"), 0.5))

# In the order of formulas.rs.
FORMULAS: dict[str, Expression] = {
    "Arithmetic": ("minus", QUOTIENT, "y"),
    "With exp and sin": ("plus", ("times", 2.5, DECAY, WAVE), ("times", "x", "y")),
    "Three pieces": (
        "piecewise",
        ("piece", ("plus", ("times", 4.5, "x", "y"), 1.5), ("lt", "x", 0.25)),
        ("piece", ("times", 2.5, "y"), ("lt", "x", 0.75)),
        ("otherwise", ("times", ("minus", 1.5, "x"), "y")),
    ),
}


def mathml(expression: Expression) -> str:
    if isinstance(expression, str):
        return f"<ci>{expression}</ci>"
    if not isinstance(expression, tuple):
        return f'<cn type="real">{expression}</cn>'
    name, operands = str(expression[0]), "".join(map(mathml, expression[1:]))
    dictionary = DICTIONARIES.get(name, "arith1")
    return f'<apply><csymbol cd="{dictionary}">{name}</csymbol>{operands}</apply>'


def document(expression: Expression) -> str:
    return (
        '<Formula Id="f"><FormulaTemplate Symbol="f">'
        '<Arguments><Argument Symbol="x"/><Argument Symbol="y"/></Arguments>'
        f"<math>{mathml(expression)}</math></FormulaTemplate></Formula>\n"
    )


def run(bench: Bench) -> None:
    # The peer may use all of this processor's instructions, as we do.
    peer = bench.folder / "libformulas.so"
    rustc = [os.environ.get("RUSTC", "rustc"), "--edition=2024", "--crate-type=cdylib"]
    options = ["-Copt-level=3", "-Ctarget-cpu=native", "-Dwarnings"]
    subprocess.run([*rustc, *options, str(SUITES / "formulas.rs"), "-o", str(peer)], check=True)
    program = bench.compile("formulas.c", "formulas", bench.our_flags() + library_flags(peer))

    path = bench.folder / "formula.xml"
    for work, where in [("points", "at a million points"), ("field", "as a field on a mesh")]:
        for number, (name, expression) in enumerate(FORMULAS.items()):
            if bench.wants(case := f"{name}, {where}"):
                path.write_text(document(expression))
                us, them = bench.best(
                    *([program, who, work, path, number] for who in ("ours", "rust"))
                )
                bench.within(case, us, "Rust", them, 3)
