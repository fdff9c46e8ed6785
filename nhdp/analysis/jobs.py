"""The fit that some densities and settings ask for."""

from collections.abc import Mapping

from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.geo.history import calendar_of, calendars
from nhdp.geo.ledger import Ledger
from nhdp.model.families import FAMILIES, families_for
from nhdp.model.families.family import Family
from nhdp.model.fitting import Job
from nhdp.model.settings import Settings

_USUAL_PART = 0.45  # of a shared incident that one area gets: a half on a street, and a quarter at a corner


def job_of(densities: Densities, settings: Settings) -> Job:
    """The job that fits these densities. Raises ``InputError`` if the model needs counts that they lack."""
    family = settings.family
    units = densities.units_to_fit
    if family.needs_counts and not densities.has_counts:
        raise InputError(
            f"{family.title} needs incidents, and this is a column of values. Use the paper's model."
        )
    if not family.needs_periods:
        return Job.of_table(settings, units)
    calendar = calendar_of(densities, settings.every)
    counts, covered = calendar.counts()
    table = {
        "counts": counts,
        "covered": covered,
        "exposure": densities.base / calendar.per_year,
        "parent": units["parent"],
        "neighbours": densities.neighbours,
        "dispersion": _dispersion(densities.ledger),
    }
    return Job.of_table(settings, table)


def _dispersion(ledger: Ledger) -> float:
    """A count's variance over its mean. Half an incident adds a half to the mean, but a quarter to that."""
    shared = ledger.shared / max(ledger.counted, 1)
    return 1 - shared * (1 - _USUAL_PART)


def families_of(densities: Densities) -> list[Family]:
    """The families that can fit these densities, with the usual one first."""
    return families_for(densities.has_counts, bool(calendars(densities)))


def usual_settings(has_counts: bool, asked: Mapping[str, object] | None = None) -> Settings:
    """The defaults of the first family that has every setting that was ``asked`` for."""
    asked = asked or {}
    of_some_family = {name for family in FAMILIES.values() for name in (*family.knobs, *family.options)}
    own = of_some_family & set(asked)
    offered = families_for(has_counts, has_periods="every" in asked)
    suited = [
        family
        for family in offered
        if own <= {*family.knobs, *family.options} and asked.get("method", "nhdp") in family.methods
    ]
    return Settings(model=(suited or offered)[0].name)
