"""Telling when a server's answer is only one page of a query, so that the rest is not taken for nothing."""

from collections.abc import Mapping, Sequence
from typing import Any

from nhdp.errors import InputError, Note
from nhdp.reading.formats.table import Page, TextTable
from nhdp.wording import listed

# Where each kind of server gives the number of rows in the whole query, by the key of its list of rows.
_TOTAL_KEYS = {
    "records": ("total", "nhits"),  # CKAN, Opendatasoft
    "results": ("total_count",),  # Opendatasoft
    "features": ("numberMatched", "totalFeatures"),  # OGC API Features, GeoServer
}
# Where Socrata and ArcGIS stop unless they are asked for more, and where a sheet ends, less its header.
_USUAL_CUTS = (1_000, 2_000, 50_000, 2**16 - 1, 2**20 - 1)
_CUT_OFF = 0.5  # at stake, since nothing says how much is missing


def page_of(holder: Any, rows: int) -> Page:
    """What a server says of its whole query, in the JSON object that is the ``holder`` of so many rows."""
    if not isinstance(holder, dict):
        return Page(rows)
    # ArcGIS has put its flag in both places.
    parts = (part for part in (holder, holder.get("properties")) if isinstance(part, dict))
    has_more = any(part.get("exceededTransferLimit") for part in parts)
    totals = (holder.get(key) for listing, keys in _TOTAL_KEYS.items() if listing in holder for key in keys)
    return Page(rows, has_more, next((total for total in totals if isinstance(total, int)), 0))


def only_a_page(name: str) -> InputError:
    return InputError(
        f"{name} is only the first page of a query: the server says that it has more rows. Download them all."
    )


def check_pages(tables: Sequence[TextTable]) -> None:
    """Refuse or note each query whose pages are not all there."""
    queries: dict[tuple[frozenset[str], int], dict[TextTable, Page]] = {}
    for table in tables:
        if table.page:
            queries.setdefault((frozenset(table.columns), table.page.total), {})[table] = table.page
    for (_, total), pages in queries.items():
        first = next(iter(pages))
        rows = sum(page.rows for page in pages.values())
        continued = [table.name for table, page in pages.items() if page.has_more]
        if rows < total:
            first.note(_too_few(first.name, f"{total:,} rows, and {rows:,} were given"))
        elif len(continued) == len(pages):
            if pages[first].is_refused_alone:
                raise only_a_page(first.name)
            first.note(_too_few(first.name, "more rows"))
        elif continued:
            # Nothing in a page says which query it is from.
            first.note(
                f"{listed(continued, 3)}: the server had more rows, which are taken to be in the other "
                "files. If each file is a query of its own, the counts are too low."
            )


def cut_off_notes(rows_of: Mapping[TextTable, int]) -> list[str]:
    """Notes on tables that don't say whether they are whole, and have a telling number of rows."""
    notes: list[str] = []
    for cut in _USUAL_CUTS:
        names = [
            table.name for table, rows in rows_of.items() if rows == cut and not _states_its_extent(table)
        ]
        if names:
            text = (
                f"{listed(names, 3)}: there are exactly {cut:,} rows, which is where a portal or a "
                "spreadsheet often cuts a download off. Check that no rows are missing."
            )
            notes.append(Note.of(text, _CUT_OFF))
    return notes


def _states_its_extent(table: TextTable) -> bool:
    return table.page is not None and (table.page.has_more or table.page.total > 0)


def _too_few(name: str, said: str) -> str:
    text = (
        f"{name} is one page of a query: the server says that it has {said}. Give every page, or the counts "
        "will be too low."
    )
    return Note.of(text, _CUT_OFF)
