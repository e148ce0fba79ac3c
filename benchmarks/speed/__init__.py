"""The speed and memory targets of docs/performance.md."""
