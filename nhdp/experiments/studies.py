"""The paper's ten settings, and the prior that it fits in each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from nhdp.errors import InputError
from nhdp.experiments.synthetic import Synthetic, from_mixtures, from_model
from nhdp.model.kernels.state import Random
from nhdp.model.prior import Prior

# α0, α1 and α2 of each study's prior. The second study also makes its data with them.
CONCENTRATIONS = {"mixtures": (1.0, 0.5, 1.0), "model_1_1_1": (1.0, 1.0, 1.0), "model_5_3_3": (5.0, 3.0, 3.0)}
_FAMILIES = {"model": ["model_1_1_1", "model_5_3_3"]}  # names that stand for several studies
_MOST_COARSE_UNITS = 500  # in a setting
_MOST_FINE_UNITS = 100_000  # in a setting


@dataclass(frozen=True)
class Setting:
    """One study at one size."""

    study: str
    coarse_units: int
    fine_per_coarse: int

    def __post_init__(self) -> None:
        if self.study not in CONCENTRATIONS:
            raise _unknown(self.study)
        if min(self.coarse_units, self.fine_per_coarse) < 2:
            raise InputError(f"The setting {self.size} is too small. Give at least 2x2.")
        fine_units = self.coarse_units * self.fine_per_coarse
        if self.coarse_units > _MOST_COARSE_UNITS or fine_units > _MOST_FINE_UNITS:
            raise InputError(
                f"The setting {self.size} is too large. Keep to {_MOST_COARSE_UNITS} coarse units, and to "
                f"{_MOST_FINE_UNITS:,} fine units in all."
            )

    @property
    def size(self) -> str:
        return f"{self.coarse_units}x{self.fine_per_coarse}"

    def prior(self, method: str) -> Prior:
        """The prior that the paper gives a method here. It is for the data as it is, not standardized."""
        alpha0, alpha1, alpha2 = CONCENTRATIONS[self.study]
        if method == "ndp":  # it has one concentration for fine clusters, and the authors use the product
            alpha0 *= alpha1
        return Prior(alpha0, alpha1, alpha2, k0=0.01, sigma2_shape=5, sigma2_scale=1)

    def generate(self, rng: Random) -> Synthetic:
        """One synthetic dataset of this setting."""
        if self.study == "mixtures":
            return from_mixtures(self.coarse_units, self.fine_per_coarse, rng)
        return from_model(self.coarse_units, self.fine_per_coarse, CONCENTRATIONS[self.study], rng)


PAPER_SETTINGS = tuple(
    Setting(study, coarse_units, fine_per_coarse)
    for study in CONCENTRATIONS
    for coarse_units in ((10, 25, 50) if study == "mixtures" else (10,))
    for fine_per_coarse in (10, 50)
)


def choose_settings(studies: Sequence[str] = (), sizes: Sequence[str] = ()) -> list[Setting]:
    """These studies (or all) at sizes such as ``25x10`` (or the paper's). ``model`` is both model studies."""
    names = [name for study in studies for name in _FAMILIES.get(study, [study])] or list(CONCENTRATIONS)
    if unknown := [name for name in names if name not in CONCENTRATIONS]:
        raise _unknown(unknown[0])
    if not sizes:
        return [setting for setting in PAPER_SETTINGS if setting.study in names]
    return list(dict.fromkeys(Setting(name, *_size(size)) for name in names for size in sizes))


def _size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)
    if not found:
        raise InputError(
            f"{text!r} is not a setting. Write 25x10 for 25 coarse units with 10 fine units in each."
        )
    return int(found[1]), int(found[2])


def _unknown(study: str) -> InputError:
    return InputError(f"There is no study called {study!r}. Choose from {', '.join(CONCENTRATIONS)}.")
