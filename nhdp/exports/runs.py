"""A run's answer as an export. A fit's has two formats of its own."""

from dataclasses import replace
from typing import TypeVar

import pandas as pd

from nhdp.analysis.disclosure import checked_smallest
from nhdp.exports.export import Export, Origin
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.clusters import ClustersAnswer
from nhdp.views.answers.runs import run_answer
from nhdp.workspace import run_file
from nhdp.workspace.dataset_names import labelled
from nhdp.workspace.hosting import smallest_shown
from nhdp.workspace.run_records import RunRecord

Given = TypeVar("Given", bound=Answer)
RunExport = Export[ClustersAnswer]


def export_of(record: RunRecord, answer: Given, smallest: int | None = None) -> Export[Given]:
    """Any answer, under the name of its run. Without a ``smallest``, the host's is taken."""
    dataset = labelled(record.dataset_name, record.synthetic)
    origin = Origin(record.label, dataset, record.synthetic, record.created, record.nhdp_version)
    least = smallest_shown() if smallest is None else checked_smallest(smallest)
    return Export(answer, origin, smallest=least)


def export_of_run(record: RunRecord, answer: ClustersAnswer, smallest: int | None = None) -> RunExport:
    """A fit's answer, which can also be written as a run file or as draws."""
    analysis = answer.analysis

    def whole_run() -> bytes:
        return run_file.run_file_bytes(run_file.RunFile(record, analysis.densities, analysis.fit))

    def draws() -> bytes:
        from nhdp.exports.draws import draws_bytes  # slow to import

        return draws_bytes(analysis)

    export = export_of(record, answer, smallest)
    own_formats = {run_file.SUFFIX: whole_run, ".nc": draws}
    return replace(export, origin=export.origin._replace(verb="Fitted"), own_formats=own_formats)


def export_of_file(
    run: run_file.RunFile,
    above: float | None = None,
    detail: int | None = None,
    smallest: int | None = None,
    given: pd.DataFrame | None = None,
) -> RunExport:
    answer = run_answer(replace(run.analysis, detail=detail), above, given)
    return export_of_run(run.record, answer, smallest)
