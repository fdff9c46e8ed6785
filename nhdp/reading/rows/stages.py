"""Parsing, locating, assembling and checking, in turn."""

from collections.abc import Collection, Sequence

import numpy as np

from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.progress import ProgressCallback
from nhdp.reading.checks.result import checked
from nhdp.reading.formats.pages import cut_off_notes
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.rows.assemble import assemble
from nhdp.reading.rows.filter_columns import FilterColumns
from nhdp.reading.rows.locate import Locations
from nhdp.reading.rows.locate_ids import AreaIds
from nhdp.reading.rows.parse import ParsedFile
from nhdp.reading.rows.plan import plan_reading
from nhdp.reading.values.labels import Codebook


def read_rows(
    tables: Sequence[TextTable],
    recipes: Sequence[FileRecipe],
    geography: Geography,
    filter_columns: Collection[str] | None = None,
    progress: ProgressCallback | None = None,
) -> Dataset:
    """Read each table by its recipe onto the map, and check the dataset that they make.

    Keep ``filter_columns`` to filter on: by default the offence, and every column with few values.
    """
    if recipes[0].kind == "counts":
        filter_columns = None  # Any of its labels can mark a total, which the checks must see.
    plan = plan_reading(tables, recipes, filter_columns)
    filters = FilterColumns(plan.filter_names, keeps_others=filter_columns is None)
    locations = AreaIds(geography) if recipes[0].area else Locations(geography)
    addresses = Codebook()
    files = []
    sizes = np.array([table.path.stat().st_size for table in tables], dtype=float)
    for i, file_plan in enumerate(plan.files):
        file = ParsedFile(file_plan)
        for done in file.parse(filters, addresses):
            if progress:
                progress(float((sizes[:i].sum() + done * sizes[i]) / sizes.sum()), file_plan.table.name)
        file.notes += locations.add_file(file)  # now, so that a wrong system is met before the next file
        files.append(file)
    dataset = assemble(plan, files, locations, filters, addresses)
    given_rows = {
        table: len(table.all_rows) if plan.is_of_counts else file.rows
        for table, file in zip(tables, files, strict=True)
    }
    return checked(dataset.with_notes(cut_off_notes(given_rows)))
