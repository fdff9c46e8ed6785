"""When a sign-in ends: at a set age, or when its user signs out.

The browser's cookie outlives both, and can be copied, so sign-outs are kept in the workspace. Each is an
empty file, ``sign_outs/<user>/<second>-<sign-in>``, which can't be half-written and needs almost no room.
"""

import hashlib
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from nhdp.folders import workspace_folder
from nhdp.syncing import sync
from nhdp.workspace import hosting

Ending = Literal["signed out", "too old"]

_unsaved: set[Path] = set()  # sign-outs that the disk refused, which still count until the app stops


@dataclass(frozen=True)
class SignIn:
    """One sign-in of one account, as its cookie tells of it."""

    account: str
    began: float  # in seconds since 1970
    nonce: str = ""  # tells apart the sign-ins of one second

    def ending(self) -> Ending | None:
        """Why it no longer counts, or None while it does."""
        if any(map(self._is_ended_by, self._sign_outs())):
            return "signed out"
        if time.time() - self.began > 3600 * hosting.sign_in_hours():
            return "too old"
        return None

    def sign_out(self) -> bool:
        """End it, and the account's other sign-ins so far. Returns whether that will outlast a restart."""
        second = int(max(time.time(), self.began))  # the provider's clock can be ahead
        mark = self._folder / f"{second}-{_digest(self.nonce)}"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            mark.touch()
        except OSError:
            _unsaved.add(mark)
            return False
        sync(self._folder)
        for earlier in self._sign_outs():
            if _second_of(earlier) < second:  # the new mark ends all that this one did
                with suppress(OSError):
                    earlier.unlink()
        return True

    @property
    def _folder(self) -> Path:
        return workspace_folder() / "sign_outs" / _digest(self.account)

    def _sign_outs(self) -> list[Path]:
        folder = self._folder
        marks = [mark for mark in _unsaved.copy() if mark.parent == folder]
        with suppress(OSError):
            marks += folder.iterdir()
        return marks

    def _is_ended_by(self, mark: Path) -> bool:
        # Providers give whole seconds, so the time alone would also end a new sign-in of the same second.
        return int(self.began) < _second_of(mark) or mark.name == f"{int(self.began)}-{_digest(self.nonce)}"


def _second_of(mark: Path) -> int:
    second = mark.name.partition("-")[0]
    return int(second) if second.isdecimal() else 0


def _digest(text: str) -> str:
    """A name for a file, whatever characters the text has."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]
