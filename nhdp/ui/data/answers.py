"""What a user has chosen in the form of a new dataset, by the names of a request's options."""

from dataclasses import dataclass
from typing import Any

from nhdp.reading.request import PER_FILE
from nhdp.ui.data.uploads import remembered

Files = tuple[str, ...]  # the names of the tables that a choice is for
Header = tuple[str, ...]
_UNDONE_BY = {"x": ("location",), "y": ("location",), "location": ("x", "y")}


@dataclass(frozen=True)
class Answers:
    """The choices made in the form. Each part lasts as long as the files that it is about.

    A choice for all the tables with one header is kept by that header, so it holds for one added later too.
    """

    of_map: dict[str, Any]
    of_join: dict[str, Any]
    of_tables: dict[str, Any]
    of_each: dict[str | Header, dict[str, Any]]  # by a table's name, or by a header
    headers: dict[str, Header]  # of each table that is given now

    @classmethod
    def kept(cls, boundaries: object, join: object, headers: dict[str, Header]) -> "Answers":
        return cls(
            remembered("map answers", boundaries, dict),
            remembered("join answers", join, dict),
            remembered("table answers", headers, dict),
            remembered("file answers", None, dict),
            headers,
        )

    def as_options(self) -> dict[str, Any]:
        for_file = {table: own for table in self.headers if (own := self._of_table(table))}
        return self.of_map | self.of_join | self.of_tables | {"for_file": for_file}

    def has(self, name: str, files: Files = ()) -> bool:
        return self.get(name, files) is not None

    def get(self, name: str, files: Files = (), otherwise: Any = None) -> Any:
        own = self._of_table(files[0]) if name in PER_FILE and files else self._holders(name, files)[0]
        return own.get(name, otherwise)

    def keep(self, name: str, files: Files, value: Any) -> None:
        """Store a choice. An empty value leaves the choice to be guessed again."""
        holders = self._holders(name, files)
        for holder in (*holders, *(self.of_each.get(table, {}) for table in files)):
            for undone in (name, *_UNDONE_BY.get(name, ())):
                holder.pop(undone, None)
        if value in (None, "", (), []):
            return
        for holder in holders:
            holder[name] = tuple(value) if isinstance(value, list) else value

    def _of_table(self, table: str) -> dict[str, Any]:
        return self.of_each.get(self.headers.get(table, ()), {}) | self.of_each.get(table, {})

    def _holders(self, name: str, files: Files) -> list[dict[str, Any]]:
        if name in PER_FILE and files:
            return [self.of_each.setdefault(self._key(table, files), {}) for table in files]
        if name in (*PER_FILE, "table", "start", "end"):
            return [self.of_tables]
        return [self.of_join if name == "join_id" else self.of_map]

    def _key(self, table: str, files: Files) -> str | Header:
        header = self.headers.get(table, ())
        is_for_all = all(other in files for other, its_header in self.headers.items() if its_header == header)
        return header if is_for_all else table
