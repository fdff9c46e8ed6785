"""Makes the sample city's usual fit, which the app shows while its sampler is still compiling."""

import os
import tempfile
import time

from nhdp import folders
from nhdp.analysis.jobs import job_of, usual_settings
from nhdp.geo import Selection
from nhdp.model.fitting import compile_kernels, run_job
from nhdp.workspace.datasets import load_dataset, sample_dataset
from nhdp.workspace.fits import write_fit


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["NHDP_HOME"] = home
        densities = load_dataset(sample_dataset().id).densities(Selection())
    compile_kernels()
    began = time.perf_counter()
    fit = run_job(job_of(densities, usual_settings(has_counts=True)))
    folders.SAMPLE_FIT.mkdir(exist_ok=True)
    write_fit(folders.SAMPLE_FIT, fit, round(time.perf_counter() - began, 1))
    print(fit)


if __name__ == "__main__":
    main()
