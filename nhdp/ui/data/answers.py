"""What a user has chosen in the form of a new dataset, by the names of a request's options."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nhdp.reading.request import PER_FILE
from nhdp.ui.data.uploads import remembered

Files = tuple[str, ...]  # the names of the tables that a choice is for
_UNDONE_BY = {"x": ("location",), "y": ("location",), "location": ("x", "y")}


@dataclass(frozen=True)
class Answers:
    """Each part lasts as long as the files that it is about."""

    of_map: dict[str, Any]
    of_join: dict[str, Any]
    of_tables: dict[str, Any]
    of_each: dict[str, dict[str, Any]]

    @classmethod
    def kept(cls, boundaries: object, join: object, paths: Sequence[Path]) -> "Answers":
        names = tuple(path.name for path in paths)
        of_each: dict[str, dict[str, Any]] = remembered("file answers", None, dict)
        for table in [table for table in of_each if not table.startswith(names)]:
            del of_each[table]
        return cls(
            remembered("map answers", boundaries, dict),
            remembered("join answers", join, dict),
            remembered("table answers", names, dict),
            of_each,
        )

    def as_options(self) -> dict[str, Any]:
        for_file = {table: dict(choices) for table, choices in self.of_each.items()}
        return self.of_map | self.of_join | self.of_tables | {"for_file": for_file}

    def has(self, name: str, files: Files = ()) -> bool:
        return name in self._holders(name, files)[0]

    def get(self, name: str, files: Files = (), otherwise: Any = None) -> Any:
        return self._holders(name, files)[0].get(name, otherwise)

    def keep(self, name: str, files: Files, value: Any) -> None:
        """An empty value leaves the choice to be guessed again."""
        for holder in self._holders(name, files):
            for other in (name, *_UNDONE_BY.get(name, ())):
                holder.pop(other, None)
            if value not in (None, "", (), []):
                holder[name] = tuple(value) if isinstance(value, list) else value

    def _holders(self, name: str, files: Files) -> list[dict[str, Any]]:
        if name in PER_FILE and files:
            return [self.of_each.setdefault(table, {}) for table in files]
        if name in (*PER_FILE, "table", "start", "end"):
            return [self.of_tables]
        return [self.of_join if name == "join_id" else self.of_map]
