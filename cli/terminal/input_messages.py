"""Faults and warnings about the input, as the user reads them."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import typer

from ...schemas.problems import InputError, Problem, counted
from .text import printable


@contextmanager
def exit_on_problems(as_json: bool = False) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print_warnings(error.warnings)
        print_problems(error.problems)
        if as_json:
            print(json.dumps({"problems": [problem.to_json() for problem in error.problems]}))
        raise typer.Exit(2) from None


def print_problems(problems: Iterable[Problem]) -> None:
    """One line for each fault, on standard error. Plain text, since it quotes the user's own."""
    lines = [printable(str(problem)) for problem in problems]
    print(f"Found {counted(len(lines), 'problem')}:", *lines, sep="\n  ", file=sys.stderr)


def describe_os_error(error: OSError) -> str:
    return printable(f"Error: {error.strerror or error}" + (f": {error.filename}" if error.filename else ""))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
