"""Who may see and change what."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from nhdp.workspace import hosting

Role = Literal["analyst", "viewer"]


@dataclass(frozen=True)
class User:
    name: str
    role: Role

    @property
    def signed_in(self) -> bool:
        return self.name != ""

    @property
    def is_analyst(self) -> bool:
        return self.role == "analyst"

    @property
    def file_suffix(self) -> str:
        """What ends the names of the user's own files, whatever characters their name has."""
        return f"-{hashlib.sha256(self.name.encode()).hexdigest()[:16]}" if self.signed_in else ""

    def may_change(self, owner: str | None) -> bool:
        """Whether the user may change what ``owner`` made.

        What was made without sign-in has a blank owner, and belongs to every analyst. ``None`` is an owner
        that can't be read. That could be anyone, so nobody who signs in gets it.
        """
        return self.is_analyst and (not self.signed_in or owner in ("", self.name))


LOCAL_USER = User("", "analyst")  # where there is no sign-in: everything is theirs


def user_named(name: str, groups: Iterable[str] = ()) -> User | None:
    """The user, with the role that the host's lists give them, or None if those give none."""
    name = name.strip().lower()
    if not name:
        return None
    known_as = {"*", f"name:{name}", *(f"group:{group.strip().lower()}" for group in groups)}
    if "@" in name:
        known_as.add(f"@{name.rpartition('@')[2]}")

    def is_among(entries: list[str]) -> bool:
        # A name is matched as a name only, so that nobody gets in by being called "group:crime".
        listed = {entry if entry.startswith(("*", "@", "group:")) else f"name:{entry}" for entry in entries}
        return bool(listed & known_as)

    if is_among(hosting.names("NHDP_ANALYSTS")):
        return User(name, "analyst")
    viewers = hosting.names("NHDP_VIEWERS") or ["*"]  # with no list, all who sign in may view
    return User(name, "viewer") if is_among(viewers) else None
