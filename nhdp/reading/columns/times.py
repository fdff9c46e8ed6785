"""Finding the column that gives an incident's time of day."""

import pandas as pd
import pyarrow as pa

from nhdp.geo.headers import name_matches
from nhdp.reading.columns.dates import is_utc
from nhdp.reading.values.hours import NO_HOUR, hours_of

_TIME_NAMES = (r".*(time|hora|heure|zeit|tm)(occ.*|hecho|ocorr.*)?",)
_FRACTION = r"\.\d+"  # of a second
_OTHER_TIMES = (r".*(report|rpt|updat|arriv|clos|clear|end|to(time|tm)).*",)


def time_column(sample: pd.DataFrame, date: str) -> str | None:
    """The column with the local time of day: the date's own, or one of times alone. UTC is of no use."""
    others = [
        column
        for column in sample
        if name_matches(column, _TIME_NAMES)
        and not name_matches(column, _OTHER_TIMES)
        and sample[column].str.replace(_FRACTION, "", regex=True).str.len().max() <= len("12:00:00 AM")
    ]
    for column in (date, *others):
        hours = hours_of(pa.array(sample[column], pa.string()), alone=column != date)
        known = hours[hours != NO_HOUR]
        if len(known) > len(hours) / 2 and len(set(known)) > 2 and not is_utc(sample[column]):
            return column
    return None
