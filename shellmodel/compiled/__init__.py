"""Pointwise UFL functions and C loops, compiled once and cached."""

from pathlib import Path

CHAIN_RULE = Path(__file__).with_name("chain_rule.c")

BATCH = 256
"""Cells for each call of a C loop, so that their matrices stay in the processor's cache."""
