"""The command line. Commands import the library as they run, so that help is instant."""

from symcount.cli.app import main

__all__ = ["main"]
