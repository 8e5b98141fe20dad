"""The entry point that installed `bayes-split` scripts import."""

from bayes_split.app.cli import main

__all__ = ["main"]
