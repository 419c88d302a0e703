"""Speed and scale. ``python -m benchmarks`` measures them and writes docs/performance.md."""
