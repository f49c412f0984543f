"""The benchmark that `scripts/bench` runs. It is not part of the wheel."""
