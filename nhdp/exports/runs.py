"""A fit's answer as an export, with the two formats that only a fit has."""

from dataclasses import replace

import pandas as pd

from nhdp.analysis.disclosure import checked_smallest
from nhdp.exports.export import Export, Origin
from nhdp.views.answers.clusters import ClustersAnswer
from nhdp.views.answers.runs import run_answer
from nhdp.workspace import run_file
from nhdp.workspace.dataset_names import labelled
from nhdp.workspace.hosting import smallest_shown
from nhdp.workspace.run_records import RunRecord

RunExport = Export[ClustersAnswer]


def origin_of(record: RunRecord) -> Origin:
    dataset = labelled(record.dataset_name, record.synthetic)
    return Origin(record.label, dataset, record.synthetic, record.created, record.nhdp_version)


def export_of_run(record: RunRecord, answer: ClustersAnswer, smallest: int | None = None) -> RunExport:
    """Without a ``smallest``, the host's is taken."""
    analysis = answer.analysis

    def whole_run() -> bytes:
        return run_file.run_file_bytes(run_file.RunFile(record, analysis.densities, analysis.fit))

    def draws() -> bytes:
        from nhdp.exports.draws import draws_bytes  # slow to import

        return draws_bytes(analysis)

    least = smallest_shown() if smallest is None else checked_smallest(smallest)
    own_formats = {run_file.SUFFIX: whole_run, ".nc": draws}
    return Export(answer, origin_of(record), smallest=least, own_formats=own_formats)


def export_of_file(
    run: run_file.RunFile,
    above: float | None = None,
    detail: int | None = None,
    smallest: int | None = None,
    given: pd.DataFrame | None = None,
) -> RunExport:
    answer = run_answer(replace(run.analysis, detail=detail), above, given)
    return export_of_run(run.record, answer, smallest)
