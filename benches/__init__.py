"""Benchmarks of the installed library beside its peers. scripts/bench.sh runs them."""
