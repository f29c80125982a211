"""The command line: arguments in, one library call, the result out."""

from vaxsurge.cli.run import main

__all__ = ["main"]
