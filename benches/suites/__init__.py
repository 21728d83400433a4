"""Each module here is a suite: it has a function `run(bench: Bench) -> None`."""
