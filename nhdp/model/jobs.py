"""One fit as a value, which can be sent to a thread, a process or another machine."""

from dataclasses import dataclass
from typing import Any

from nhdp.model.fitting import fit_observed
from nhdp.model.observations import Observations, observe, observe_counts
from nhdp.model.result import Fit
from nhdp.model.sampling import Watcher
from nhdp.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Job:
    settings: Settings
    observations: Observations

    @classmethod
    def of_table(cls, settings: Settings, table: Any) -> "Job":
        """From the columns parent and density, or for the count model parent, count and exposure.

        Data that can't be fitted is refused here, before any waiting.
        """
        if settings.of_counts:
            return cls(settings, observe_counts(table["count"], table["exposure"], table["parent"]))
        return cls(
            settings, observe(table["density"], table["parent"], settings.standardize, settings.transform)
        )


def run_job(job: Job, progress: Watcher | None = None) -> Fit:
    """It reads no file, so it gives the same result wherever it runs."""
    return fit_observed(job.settings, job.observations, progress)
