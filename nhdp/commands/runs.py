"""``nhdp runs`` and ``withdraw``: finding the stored runs, and unpublishing one."""

import getpass
import os
from typing import Annotated

import typer

from nhdp.commands.options import option
from nhdp.errors import InputError


def runs(
    published: Annotated[bool, typer.Option("--published", help="Only those that are published.")] = False,
    owner: Annotated[str | None, option("--owner", "NAME", "Only those of this signed-in user.")] = None,
) -> None:
    """List the stored runs, the newest first."""
    from nhdp.workspace.disk import check_is_workspace
    from nhdp.workspace.runs import kept_runs

    try:
        check_is_workspace()
    except InputError as error:
        typer.echo(f"Note: {error}", err=True)
    for run in kept_runs():
        record = run.readable_record()
        if published and not (record and record.published):
            continue
        if owner is not None and not (record and record.owner == owner.strip().lower()):
            continue
        name = _printable(record.label) if record else "(damaged)"
        typer.echo(f"{run.id}  {run.status().state:<9}  {name}")


def withdraw(
    run: Annotated[str, typer.Argument(help="The id of a published run, from `nhdp runs --published`.")],
) -> None:
    """Unpublish a run, whoever owns it. Nothing is deleted, and the log says who did it."""
    from nhdp.workspace.disk import check_is_workspace
    from nhdp.workspace.runs import open_run
    from nhdp.workspace.users import User

    check_is_workspace()
    stored = open_run(run, kind=None)
    stored.withdraw(User(f"{_system_account()} (command line)", "analyst"))
    record = stored.record()
    whose = f", which belongs to {record.owner}" if record.owner else ""
    typer.echo(_printable(f"Withdrew {record.label}{whose}."))


def _system_account() -> str:
    """The name of whoever ran the command.

    A host acts as the service's user, so the one who called sudo says more.
    """
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):  # a container's user can have no name
        return "unknown"


def _printable(text: str) -> str:
    """The text without control characters.

    Users' text must not steer the terminal, or start a line of its own.
    """
    return "".join(filter(str.isprintable, text))
