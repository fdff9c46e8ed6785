"""Finding a county's FIPS code from its name, in the Census Bureau's list."""

import difflib
import re
import unicodedata
from typing import NamedTuple

from nhdp.downloads import cache
from nhdp.downloads.fetching import DownloadError, Service, SetbackError, silent
from nhdp.downloads.states import STATES
from nhdp.errors import InputError
from nhdp.progress import ProgressCallback
from nhdp.wording import listed

BUREAU = Service("the Census Bureau", "https://www2.census.gov", "NHDP_CENSUS_URL")
CENSUSES = (2020, 2010)
_LISTS = {
    2020: "/geo/docs/reference/codes2020/national_county2020.txt",
    2010: "/geo/docs/reference/codes/files/national_county.txt",
}
_FOLDERS = {2020: "/geo/tiger/TIGER2020/BG/", 2010: "/geo/tiger/TIGER2010/BG/2010/"}
# PA|42|101|01209187|Philadelphia County|H6|C in 2020, and PA,42,101,Philadelphia County,H6 in 2010.
_LINE = re.compile(r"([A-Z]{2})[|,](\d\d)[|,](\d{3})[|,](?:\d{8}\|)?([^|,]+)[|,][A-Z]\d(?:\|[A-Z])?")
_KIND = r" (county|parish|city and borough|borough|census area|municipality|municipio|city|district|island)$"


class _ListedCounty(NamedTuple):
    state: str
    fips: str
    name: str


def check_census(census: int) -> None:
    if census not in CENSUSES:
        raise InputError(f"There are no block groups for a census of {census}. Choose 2010 or 2020.")


def county_code(text: str, census: int, refresh: bool = False, progress: ProgressCallback = silent) -> str:
    """The five digits of ``Cook, IL``, ``Cook County, Illinois``, ``031, IL`` or ``17031``."""
    check_census(census)
    if re.fullmatch(r"[0-9]{4,5}", text.strip()):
        return text.strip().zfill(5)
    name, _, state_text = (part.strip() for part in text.rpartition(","))
    if not name:
        raise InputError(
            f"Give the county {text!r} with its state, as in 'Cook, IL', or as a code like 17031."
        )
    state = _state(state_text)
    counties = [county for county in _counties(census, refresh, progress) if county.state == state]
    wanted = _plain(name)
    found = [
        county
        for county in counties
        if wanted == _plain(county.name) or name.zfill(5) in (county.fips, county.fips[2:].zfill(5))
    ]
    if not found:
        found = [county for county in counties if wanted == _bare(county.name)]
    if len(found) == 1:
        return found[0].fips
    if found:
        raise InputError(
            f"{name} could be {' or '.join(county.name for county in found)}. Give the name in full."
        )
    names = {_bare(county.name): county.name for county in counties}
    near = [names[match] for match in difflib.get_close_matches(_bare(name), names)]
    advice = f"Did you mean {' or '.join(near)}?" if near else f"It has {listed(names.values(), 8)}."
    raise InputError(f"{STATES[state]} has no county called {name} in the {census} census. {advice}")


def _state(text: str) -> str:
    for code, name in STATES.items():
        if _plain(text) in (_plain(code), _plain(name)):
            return code
    raise InputError(f"{text!r} is not a US state. Give its name or its two letters, such as IL.")


def _plain(name: str) -> str:
    letters = re.sub(r"[^a-z0-9 -]", "", unicodedata.normalize("NFKD", name).lower())
    return re.sub(r"\bsaint(e?)\b", r"st\1", " ".join(letters.replace("-", " ").split()))


def _bare(name: str) -> str:
    return re.sub(_KIND, "", _plain(name))


def _counties(census: int, refresh: bool, progress: ProgressCallback) -> list[_ListedCounty]:
    path = cache.cached_path(f"counties_{census}.txt")
    if refresh or not cache.fetched_at(path, BUREAU.address):
        try:
            body = BUREAU.fetch(_LISTS[census], _whole_list, "Downloading the list of counties", progress)
        except DownloadError as error:
            raise DownloadError(
                f"{error} That file only lists the counties' codes. The block groups themselves are in "
                f"{BUREAU.address}{_FOLDERS[census]}"
            ) from error
        cache.store(path, BUREAU.address, lambda draft: draft.write_bytes(body))
    return _parse(path.read_bytes())


def _whole_list(body: bytes) -> bytes:
    # The list ends with the Virgin Islands, of which St. Thomas is the last.
    if not any(county.fips == "78030" for county in _parse(body)):
        raise SetbackError("sent something other than the whole list")
    return body


def _parse(body: bytes) -> list[_ListedCounty]:
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = body.decode("latin-1")
    lines = (_LINE.fullmatch(line.strip()) for line in text.splitlines())
    return [_ListedCounty(line[1], line[2] + line[3], line[4]) for line in lines if line]
