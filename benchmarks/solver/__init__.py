"""The solver benchmark. See `python -m benchmarks.solver --help`."""
