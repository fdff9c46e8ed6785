"""What the name of a column of numbers, or a label among a table's rows, says that it holds."""

import re

from nhdp.geo.headers import bare
from nhdp.geo.offence_kinds import kinds_of
from nhdp.reading.values.dates import YEAR_NAMES

# In the plural, since a column called offense or incident holds codes.
_CRIMES = (
    r"((offen[cs]e|crime|incident|case|victimi[sz]ation|delito|hecho|caso|denuncia|ocorrencia|fait)s"
    r"|straftaten|falle|faelle|misdrijven|brott|reati|delitti)"
)
_ALL = (
    r"((grand)?total[es]?|all|sum|summe|(ins)?gesamt|totaal|totalt|tous|todos|ensemble"
    r"|合計|総数|總計|总计|합계|계)"
)
_CRIME_TOTAL = rf"{_ALL}(of|de|des)?(all|recorded|reported|notifiable)?({_CRIMES}|crime)|{_CRIMES}{_ALL}"
_SUBTOTAL = r"(sub)?total.*|.*(total|insgesamt|totaal)|소계|小計"
_COUNT = (
    rf"(offen[cs]e|crime|incident|case)?s?(count|cnt)s?|(number|num|no|n|nb|nombre|numero|anzahl|cantidad)?(of|de|der)?{_CRIMES}"
    r"|cantidad|quantidade|anzahl|fallzahl|aantal|antal"
)
_FIGURE = (
    r"n|value|valor|valeur|wert|obsvalue|number|freq(uency)?|.*(incidents|offen[cs]es|crimes|counts?|counter)"
)
_RATE = r"rates?|tasa|taxa|taux|.*quote|densi.*|percent(age)?|pct|per1\d*k?|percapita"
_PEOPLE = r"(tot|total)?pop(\d*|ul.*)|poblaci.*|einwohner.*|habitant.*|inhabitants|residents|households"
_CODE_OR_TIME = (
    r"(.*geo|object|f|unit)?id\d*|column\d+|unnamed\d*|index|.*(area|tract|fips|code|codigo|rank|shape).*"
    r"|(cod|cve|clave|id)[a-z]{3,}|month|mes|mois|monat|quarter|week|day|hour|age|x|y|lat(itude)?|lo?ng?(itude)?"
    rf"|{YEAR_NAMES[0]}"
)
_LATER_STAGE = r"clear.*|solved|detect.*|arrest.*|charge[sd]?|convict.*|aufgekl.*|eluci.*|esclarec.*"
_OTHER_PERIOD = r"prev.*|prior|last|change|chg|diff.*|ytd|average|avg|mean"
_BROAD = rf"(non)?violent({_CRIMES}|crime)?|property({_CRIMES}|crime)?"
_OTHER = rf"(all)?others?({_CRIMES}|crime)?"


def is_count(name: str) -> bool:
    """Whether it plainly holds numbers of incidents, of no one offence."""
    return _is(name, _COUNT) or is_crime_total(name)


def is_figure(name: str) -> bool:
    """Whether it is named as a table's figure would be. So can the value of what was stolen."""
    return is_count(name) or is_total(name) or _is(name, _FIGURE)


def is_total(name: str) -> bool:
    """Whether it names the total of everything, as Total and All offences do."""
    return _is(name, _ALL) or is_crime_total(name)


def is_crime_total(name: str) -> bool:
    """Whether it names a total that is plainly of incidents, as Total crimes does."""
    return _is(name, _CRIME_TOTAL)


def is_any_total(name: str) -> bool:
    """Whether it names a total of everything, or a subtotal of some offences."""
    return is_total(name) or _is(name, _SUBTOTAL)


def is_rate(name: str) -> bool:
    """Whether it names a rate or a population. It goes by words, as ``corporate fraud`` holds ``rate``."""
    words = _words(name)
    is_of_people = any(re.fullmatch(_PEOPLE, word) for word in words) and not offence_kind(name)
    is_per = bool(re.search(r"per(1\d\d|capita|resident)|(?<!corpo)rate\d*$", bare(name)))
    return "%" in name or is_of_people or is_per or any(re.fullmatch(_RATE, word) for word in words)


def is_later_stage(name: str) -> bool:
    """Whether it counts what became of the incidents, such as those cleared up."""
    return any(re.fullmatch(_LATER_STAGE, word) for word in _words(name))


def is_comparison(name: str) -> bool:
    """Whether it names another period's figure, a change or an average."""
    return any(re.fullmatch(_OTHER_PERIOD, word) for word in _words(name))


def could_be_counts(name: str) -> bool:
    """Whether it names anything other than a code, a time, a coordinate or a rate."""
    is_code = _is(name, _CODE_OR_TIME) and (not offence_kind(name) or "code" in name.lower())
    return not (is_code or is_rate(name))


def offence_kind(name: str) -> str:
    """The kind of offence that it names, or a blank. Violent crime is ``broad``, and other crime ``rest``."""
    if _is(name, _BROAD):
        return "broad"
    if _is(name, _OTHER):
        return "rest"
    words = " ".join(_words(name))
    kind = kinds_of("offence", (words,))[words]
    return "" if kind == "other" else kind


def _is(name: str, pattern: str) -> bool:
    return re.fullmatch(pattern, bare(name)) is not None


def _words(name: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return [bare(word) for word in re.findall(r"[^\W_]+", parted)]
