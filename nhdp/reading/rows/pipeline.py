"""Reading incident files, stage by stage."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.reading.columns.incidents import IncidentColumns
from nhdp.reading.formats.table import TextTable
from nhdp.reading.rows.account import account_for
from nhdp.reading.rows.filter_columns import FilterColumns
from nhdp.reading.rows.parse import ParsedFile
from nhdp.reading.rows.place import AreaIds, Locations
from nhdp.reading.rows.plan import plan_reading
from nhdp.reading.values.labels import Codebook

# Called with the share of the work done, and the file being read.
Progress = Callable[[float, str], object]


def read_incidents(
    tables: Sequence[TextTable],
    geography: Geography,
    columns: IncidentColumns | Sequence[IncidentColumns] | None = None,
    filter_columns: Collection[str] | None = None,
    progress: Progress | None = None,
) -> Dataset:
    """``columns`` is one choice for each file, or one for all, which is guessed again where it doesn't fit.

    Keep ``filter_columns`` to filter on: by default the offence, and every column with few values.
    """
    plan = plan_reading(tables, columns, filter_columns, geography)
    filters = FilterColumns(plan.filter_names, keeps_others=filter_columns is None)
    locations = AreaIds(geography) if plan.files[0].columns.area else Locations(geography)
    addresses, files = Codebook(), []
    sizes = np.array([table.path.stat().st_size for table in tables], dtype=float)
    for i, file_plan in enumerate(plan.files):
        file = ParsedFile(file_plan)
        for done in file.parse(filters, addresses):
            if progress:
                progress(float((sizes[:i].sum() + done * sizes[i]) / sizes.sum()), file_plan.table.name)
        file.notes += locations.add_file(file)  # now, so that a wrong system is met before the next file
        files.append(file)
    return account_for(plan, files, locations, filters, addresses)
