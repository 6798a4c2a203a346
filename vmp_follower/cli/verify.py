"""vmp verify"""

import argparse
import sys

from vmp_follower.cli.console import Progress
from vmp_follower.cli.verdict import show_verdict
from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.files.storage import load
from vmp_follower.model.files.writer import doubt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument('file', metavar='FILE', help='a design, or a scenario with a box and gain')


def execute(arguments: argparse.Namespace) -> int:
    """Prove the values as they stand. The file's own certificate counts for nothing."""
    design = load(arguments.file)
    with Progress() as progress:
        verdict = verify(design, progress)
    if design.certificate and (flaw := doubt(design)):
        print(
            f'Note: {flaw}. The nodes claim no guarantee until you run: vmp design FILE -o FILE',
            file=sys.stderr,
        )
    return show_verdict(verdict, arguments.json)
