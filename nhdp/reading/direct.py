"""Reading open tables onto a geography that a script has built. They run through the same stages."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.options import NONE
from nhdp.progress import ProgressCallback
from nhdp.reading.checks.ids import area_column
from nhdp.reading.columns.area_ids import guess_id_column
from nhdp.reading.columns.counts import find_series, guess_period_column, guess_values
from nhdp.reading.columns.incidents import IncidentColumns, columns_of_each, guess_incident_columns
from nhdp.reading.columns.periods import periods_in_names
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.resolve.files import (
    check_alike,
    check_dated,
    check_placed,
    is_placed_by_id,
    recipe_of,
    settle_group,
)
from nhdp.reading.rows.plan import check_not_empty
from nhdp.reading.rows.stages import read_rows


@dataclass(frozen=True)
class CountColumns:
    """Which columns of a table of counts hold what.

    Attributes:
        id: the small areas' ids.
        year: each row's period. A wide table has none: its ``values`` have years in their names, as in
            ``violent_2018``.
        values: the counts, which are added up unless a selection picks among them.
    """

    id: str | None = None
    year: str | None = None
    values: tuple[str, ...] = ()

    @property
    def is_wide(self) -> bool:
        return not self.year and bool(self.values) and set(self.values) <= set(periods_in_names(self.values))

    @property
    def is_complete(self) -> bool:
        return bool(self.id and self.values and (self.year or self.is_wide))


def read_incidents(
    tables: Sequence[TextTable],
    geography: Geography,
    columns: IncidentColumns | Sequence[IncidentColumns] | None = None,
    filter_columns: Collection[str] | None = None,
    progress: ProgressCallback | None = None,
) -> Dataset:
    """Read tables with a row for each incident onto a map.

    Args:
        tables: as ``open_tables`` gives them.
        geography: the map.
        columns: one choice for each table, or one for all, which is guessed again where it doesn't fit.
        filter_columns: the columns to keep for filtering. By default they are the offence, and every column
            with few values.
        progress: called with the share that is done, from 0 to 1, and the name of the table being read.

    For example, ``geo.read_incidents(geo.open_tables(["2023.csv", "2024.csv"]), geography)``.
    """
    for table in tables:
        check_not_empty(table)
    if isinstance(columns, Sequence):
        each = [columns_of_each([table], own)[0] for table, own in zip(tables, columns, strict=True)]
    else:
        each = columns_of_each(tables, columns or guess_incident_columns(tables[0]))
    recipes = []
    for table, own in zip(tables, each, strict=True):
        recipe = recipe_of(table, own)
        if not recipe.area and is_placed_by_id(table, recipe, {}):
            recipe = replace(recipe, area=area_column(table, geography, must=False))
        check_placed(table, recipe, geography)
        recipes.append(recipe)
    check_alike(recipes)
    for table, recipe in zip(tables, recipes, strict=True):
        check_dated(table, recipe)
    return read_rows(tables, recipes, geography, filter_columns, progress)


def guess_count_columns(table: TextTable, geography: Geography) -> CountColumns:
    """Guess which columns of a table hold the map's ids, the period and the counts.

    An id or a period that can't be guessed is None.
    """
    cells = as_plain_table(table.glance)
    year = guess_period_column(cells)
    id_column = guess_id_column(cells.drop(columns=[year] if year else []), geography)
    return CountColumns(
        id_column, year, guess_values(find_series(cells, id_column, year, table.delimiter)).columns
    )


def read_counts(table: TextTable, geography: Geography, columns: CountColumns | None = None) -> Dataset:
    """Read a table of counts by area onto a map.

    Args:
        table: one with a row for each area and period, or with a column for each period.
        geography: the map, whose small areas the table names by their ids.
        columns: which columns hold what. They are guessed unless they are given.

    For example, ``geo.read_counts(geo.open_table("counts.csv"), geography)``.
    """
    check_not_empty(table)
    columns = columns or guess_count_columns(table, geography)
    choices = {"kind": "counts", "area": columns.id, "date": columns.year or NONE, "value": columns.values}
    blank = FileRecipe(name=table.name, header=tuple(table.columns))
    given = {name: value for name, value in choices.items() if value}
    group = settle_group([table], blank, given, geography, period=None, is_alone=True)
    if group.question:
        raise group.question
    return read_rows([table], group.recipes, geography)
