"""The names that runs get when nobody types one."""

from nhdp.geo.densities import Densities
from nhdp.model.settings import UNUSED, Settings
from nhdp.wording import sentence_case
from nhdp.workspace.dataset_names import UNTOLD_NAME
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.run_records import LONGEST_NAME, RunRecord


def default_name(dataset: DatasetRecord, densities: Densities) -> str:
    """A name that says what was counted, and when, such as "Town: all incidents, 2019–2024"."""
    counted = densities.describe_selection()
    if dataset.name == UNTOLD_NAME:
        name = sentence_case(counted)
        if not name[:1].isalpha():
            name = f"{UNTOLD_NAME}, {name}"
    else:
        name = f"{dataset.name}: {counted}"
    selection_names_dates = densities.selection.start or densities.selection.end
    if densities.has_period and not selection_names_dates:
        years = densities.period.in_brief()
        if years not in name.replace("-", "–"):
            name = f"{name}, {years}"
    return name[:LONGEST_NAME]


def varied_name(record: RunRecord, settings: Settings) -> str:
    """A run's name, followed by the settings in which these differ from its own."""
    differences = record.settings.differences(settings)
    changes = ", ".join(f"{name} = {after}" for name, (_, after) in differences.items() if after != UNUSED)
    return f"{record.name[: LONGEST_NAME // 2]} · {changes}"[:LONGEST_NAME].removesuffix(" · ")
