"""A kind of job that needs the dataset's rows: it ranks the areas, and counts the rows."""

import math
import time
from datetime import date
from typing import Literal

import numpy as np
import pydantic

from nhdp.analysis.job_kinds import JobKind, JobResult
from nhdp.errors import InputError

ERRORS = {"refuse": InputError("Too little history."), "break": KeyError("secret"), "swell": MemoryError()}


class ToyOptions(pydantic.BaseModel):
    number: int = 2
    began: date = date(2020, 6, 1)
    then: Literal["finish", "go on", "refuse", "break", "swell", "give an object"] = "finish"


def rank_areas(densities, dataset, options, progress):
    progress(0.25, "ranking")
    while options.then == "go on":
        progress(0.1, "going on")
        time.sleep(0.01)
    if options.then in ERRORS:
        raise ERRORS[options.then]
    top = densities.fine.nlargest(options.number, "count").set_index("id")
    if options.then == "give an object":
        top["object"] = object()
    figures = {
        "rows": np.int64(len(dataset.rows.day) if dataset else 0),
        "year": options.began.year,
        "ratio": math.nan,
        "share": np.float32(0.5),
    }
    return JobResult({"top": top, "../shapes": densities.geography.coarse}, figures, ("It is a toy.",))


TOY = JobKind("toy", ToyOptions, needs_rows=True, compute=rank_areas)
ROWLESS = JobKind("rowless", ToyOptions, needs_rows=False, compute=rank_areas)
