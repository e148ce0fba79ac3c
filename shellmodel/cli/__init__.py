"""The command line: it parses, calls and prints. Commands import what they need when they run, so help is quick."""

from shellmodel.cli.app import main

__all__ = ["main"]
