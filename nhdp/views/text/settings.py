"""The settings, as pages name them."""

from nhdp.model.families import FAMILIES

TITLES = {
    "spread": "Spread within a cluster",
    **{name: knob.title for family in FAMILIES.values() for name, knob in family.knobs.items()},
    "alpha0": "Readiness for small-area clusters",
    "alpha2": "Readiness for large-area clusters",
    "alpha1": "Mixing of levels",
    "transform": "Transform",
    "model": "Model",
    "every": "Periods",
    "method": "Method",
    "preset": "Preset",
    "seed": "Seed",
    "standardize": "Standardize",
    "sampler": "Sampler",
    "chains": "Chains",
    "draws": "Draws a chain",
    "max_sweeps": "Most sweeps",
}


def setting_title(name: str) -> str:
    """A setting's title, with the name that the command and Python use."""
    title = TITLES.get(name, name)
    opens_with_name = title.lower().startswith(name + " ") or title.lower() == name
    return title if opens_with_name else f"{title} ({name})"
