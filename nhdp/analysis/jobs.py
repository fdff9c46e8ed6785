"""The fit that some densities and settings ask for."""

from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.model.families import families_for
from nhdp.model.fitting import Job
from nhdp.model.settings import Settings


def job_of(densities: Densities, settings: Settings) -> Job:
    if settings.family not in families_for(densities.has_counts):
        raise InputError(
            f"{settings.family.title} needs incidents, and this is a column of values. Use the paper's model."
        )
    return Job.of_table(settings, densities.units_to_fit)
