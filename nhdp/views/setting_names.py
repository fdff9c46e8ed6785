"""The settings, as pages name them."""

MODELS = {"normal": "The paper's model", "counts": "The count model"}
TITLES = {
    "sigma2_scale": "Spread in a cluster",
    "sigma2_shape": "Firmness of that spread",
    "k0": "Pull to the average",
    "count_spread": "Spread in a cluster",
    "count_pull": "Pull to the average",
    "alpha0": "Readiness for small-area clusters",
    "alpha2": "Readiness for large-area clusters",
    "alpha1": "Mixing of levels",
    "transform": "Transform",
    "model": "Model",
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
    """With the name that the command and Python use."""
    title = TITLES.get(name, name)
    return title if title.lower() == name else f"{title} ({name})"
