"""Groups of offences: the usual ones, found from a file's labels, and those that a user has saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from nhdp.errors import InputError
from nhdp.geo.ids import loose_form
from nhdp.geo.offence_kinds import kinds_of
from nhdp.wording import listed

Saved = Mapping[str, Sequence[str]]  # the labels of each group that a user has saved, by its name

_SERIOUS = ("homicide", "rape", "aggravated assault")
_MIXED = "all violence"  # the kind of a label that holds serious and lesser assaults together
_LESSER = "other violence"
_VIOLENT = ("homicide", "rape", "robbery", "aggravated assault")
# Each usual group's title, and its kinds of offence.
GROUPS = {
    "violent": ("Violent crime, as in the paper", _VIOLENT),
    "all-violence": ("All violence, with lesser assaults", (*_VIOLENT, _LESSER)),
    "property": ("Property crime", ("burglary", "theft", "arson")),
    **{kind: (kind.capitalize(), (kind,)) for kind in ("homicide", "robbery", "burglary")},
}
_MOST_NAMED = 40  # labels that a description lists as taken in
_LARGEST_LEFT_OUT = 5  # labels that it lists as left out


@dataclass(frozen=True)
class OffenceGroup:
    """The ``labels`` of ``column`` that belong to a group, and its kinds that no label names."""

    title: str
    column: str
    labels: tuple[str, ...]
    missing: tuple[str, ...]
    doubt: str = ""

    @property
    def caveat(self) -> str:
        lacking = f"The files name no {' or '.join(self.missing)}." if self.missing else ""
        return f"{lacking} {self.doubt}".strip()

    def describe(self, sizes: Mapping[str, float] | None = None) -> str:
        """The group's title, labels and caveat. ``sizes`` has the incidents of each label of the column."""
        taken = describe_choice(self.labels, sizes) if sizes else f"{'; '.join(self.labels)}."
        return f"{self.title}: {taken} {self.caveat}".strip()


def describe_choice(labels: Sequence[str], sizes: Mapping[str, float]) -> str:
    """What is taken in, and the largest that are left out."""
    order = sorted(sizes, key=lambda label: -sizes[label])
    phrases = {label: f"{label or '(blank)'} ({sizes[label]:,.0f})" for label in order}
    taken = [phrases[label] for label in order if label in labels]
    left = [phrases[label] for label in order if label not in labels]
    text = "; ".join(taken[:_MOST_NAMED])
    if len(taken) > _MOST_NAMED:
        text += f"; and {len(taken) - _MOST_NAMED:,} more"
    text += "."
    if left:
        text += f" The largest left out: {'; '.join(left[:_LARGEST_LEFT_OUT])}."
    return text


def offence_groups(column: str, labels: Sequence[str], saved: Saved | None = None) -> dict[str, OffenceGroup]:
    """The groups that some label belongs to, by name."""
    kind_of = kinds_of(column, tuple(labels))
    found = {name: _usual_group(title, kinds, column, kind_of) for name, (title, kinds) in GROUPS.items()}
    for name, wanted in (saved or {}).items():
        forms = {loose_form(label) for label in wanted}
        present = set(map(loose_form, labels))
        absent = [label for label in wanted if loose_form(label) not in present]
        members = tuple(label for label in labels if loose_form(label) in forms)
        found[name] = OffenceGroup(
            name, column, members, (), f"No row has {listed(absent)}." if absent else ""
        )
    return {name: group for name, group in found.items() if group.labels}


def find_group(
    name: str, column: str | None, choices: Mapping[str, Sequence[str]], saved: Saved | None = None
) -> OffenceGroup:
    """The group of this name among the labels of ``column``. It is an error if no label belongs to it."""
    if name not in (names := [*GROUPS, *(saved or ())]):
        raise InputError(f"There is no offence group called {name!r}. Choose from: {', '.join(names)}.")
    groups = offence_groups(column, choices[column], saved) if column else {}
    if name not in groups:
        if column:
            where = f"No offence in {column} is plainly in the group {name}. It has {listed(choices[column])}"
        else:
            where = "No column of offences was found"
        raise InputError(f"{where}. Choose another column, or name the offences.", about=("offence", "where"))
    return groups[name]


def _usual_group(title: str, kinds: tuple[str, ...], column: str, kind_of: Mapping[str, str]) -> OffenceGroup:
    """The labels of these kinds, with a doubt where the files don't tell serious assaults from lesser."""
    mixed, lesser = ([label for label in kind_of if kind_of[label] == kind] for kind in (_MIXED, _LESSER))
    missing = [kind for kind in kinds if kind not in kind_of.values()]
    doubt = ""
    lacks_serious_assaults = kinds == _VIOLENT and "aggravated assault" in missing
    if mixed and (_LESSER in kinds or lacks_serious_assaults):
        missing = [kind for kind in missing if kind not in (*_SERIOUS, _LESSER)]
        if kinds == _VIOLENT:
            doubt = f"{listed(mixed)} also holds lesser assaults, which the files don't tell apart."
        kinds = (*kinds, _MIXED)
    elif lesser and lacks_serious_assaults:
        doubt = f"Serious assaults may be among {listed(lesser, 3)}, which the group all-violence takes in."
    return OffenceGroup(
        title, column, tuple(label for label in kind_of if kind_of[label] in kinds), tuple(missing), doubt
    )
