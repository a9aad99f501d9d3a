"""myocue joints"""

import argparse

from myocue.app.commands.grid_options import add_grid_options, deliver, grid_options
from myocue.app.commands.output import progress

configure = add_grid_options


def run(args: argparse.Namespace) -> None:
    from myocue.app.mapping import joint_angles

    deliver(args, joint_angles(args.sessions, grid_options(args), bool(args.output), progress))
