"""The groups of offences that each user has saved."""

from pathlib import Path

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.geo.offences import GROUPS
from nhdp.workspace import storage
from nhdp.workspace.users import LOCAL_USER, User

_LONGEST_NAME = 60  # characters


class _Groups(storage.Record):
    groups: dict[str, tuple[str, ...]]


def saved_groups(user: User = LOCAL_USER) -> dict[str, tuple[str, ...]]:
    """The offence labels of each of the user's groups, by its name."""
    return storage.read_record(_file(user), _Groups).groups if _file(user).exists() else {}


def save_group(name: str, labels: tuple[str, ...], user: User = LOCAL_USER) -> None:
    """Save a group, in place of any of that name. With no labels, it is forgotten."""
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME or name.lower() in GROUPS:
        raise InputError(
            f"Give the group a name of up to {_LONGEST_NAME} letters, other than {', '.join(GROUPS)}."
        )
    groups = saved_groups(user) | {name: labels}
    groups = {group: offences for group, offences in groups.items() if offences}
    with storage.writable():
        workspace_folder().mkdir(parents=True, exist_ok=True)
        storage.write_record(_file(user), _Groups(groups=groups))


def _file(user: User) -> Path:
    return workspace_folder() / f"offence_groups{user.file_suffix}.json"
