"""The `evenhand` command. Exit status: 0 done; 1 not fair, or not verified; 2 bad input;
3 no fair allocation exists; 4 anything else that kept it from finishing.
"""

from __future__ import annotations

import importlib
import os
import sys

import click

from evenhand.cli import heap
from evenhand.solver.errors import BadInput, EvenhandError, NoFairAllocation

# A command's module is imported only when it runs: `solve` must not wait for Flask or Celery.
_COMMANDS = {
    "solve": ("allocate", "Find a fair allocation by the rankings."),
    "optimise": ("allocate", "Find the fair allocation that is best by the objective."),
    "lottery": ("allocate", "Draw an allocation from a fair lottery."),
    "check": ("allocate", "Certify an allocation made elsewhere."),
    "rota": ("allocate", "Work out the first periods of a rota."),
    "statement": ("statement", "Write an estate's distribution statement as a PDF."),
    "convert": ("files", "Print any readable file as a problem document."),
    "template": ("files", "Write a problem as a workbook for people to fill in."),
    "verify": ("files", "Check an audit record or a receipt, offline."),
    "serve": ("services", "Run the web server, a worker and the scheduler together."),
    "web": ("services", "Run the web server."),
    "worker": ("services", "Run a worker."),
    "scheduler": ("services", "Run the scheduler."),
    "health": ("services", "Exit with 0 if work can be done."),
    "batch": ("batch", "Queue every problem in a folder."),
    "token": ("admin", "Print a new API token."),
    "invite": ("admin", "Print a link with which someone joins an organisation."),
    "reset-password": ("admin", "Print a link with which a member sets a new password."),
    "check-log": ("admin", "Check the hash chain of the audit log."),
    "keys": ("admin", "Show or rotate the signing key."),
    "db": ("admin", "Upgrade the database."),
    "backup": ("admin", "Write the database and the keys to one file."),
    "restore": ("admin", "Fill an empty installation from a backup."),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "optimise" if cmd_name == "optimize" else cmd_name
        if name not in _COMMANDS:
            return None
        module, summary = _COMMANDS[name]
        commands = importlib.import_module(f"{__name__}.{module}")
        command: click.Command = getattr(commands, name.replace("-", "_"))
        command.help = command.help or summary
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="evenhand")
def cli() -> None:
    """Divide chores and goods fairly, and prove it."""


def main() -> None:
    heap.start()
    try:
        cli(prog_name="evenhand")
    except EvenhandError as error:
        click.echo(str(error), err=True)
        sys.exit(
            2 if isinstance(error, BadInput) else 3 if isinstance(error, NoFairAllocation) else 4
        )
    except Exception as error:
        if os.environ.get("EVENHAND_TRACEBACK"):
            raise
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        click.echo(f"Evenhand could not finish. {cause}", err=True)
        click.echo("Set EVENHAND_TRACEBACK=1 to see where.", err=True)
        sys.exit(4)
