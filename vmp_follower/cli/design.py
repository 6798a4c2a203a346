"""vmp design"""

import argparse
import sys

from vmp_follower.cli.console import Progress, check_output
from vmp_follower.cli.verdict import show_failure, show_verdict
from vmp_follower.design.designer import design
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.files.storage import load, locate, save


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument('file', metavar='FILE', help='a scenario')
    parser.add_argument('-o', '--output', metavar='DESIGN', help='the design file to write')


def execute(arguments: argparse.Namespace) -> int:
    """Design, print, and write the file if it is certified."""
    scenario, output = load(arguments.file), arguments.output
    if output is not None:
        # A design may be certified again in place; a scenario's open choices would be lost.
        check_output(output, None if scenario.certificate else locate(arguments.file))
    try:
        with Progress() as progress:
            verdict = design(scenario, progress)
    except NoDesignError as error:
        return show_failure(scenario, error, arguments.json)
    if output and verdict.certified:
        save(verdict.design, output)
    status = show_verdict(verdict, arguments.json)
    if output:
        sys.stdout.flush()
        print(
            f'Wrote {output}' if verdict.certified else f'Did not write {output}', file=sys.stderr
        )
    return status
