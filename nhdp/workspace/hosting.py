"""What whoever hosts the app can set, in environment variables. They are read afresh each time."""

import math
import os

from nhdp.errors import InputError
from nhdp.model.samplers.running import usable_cores

_THREADS_A_FIT = 4
_HOSTED_JOBS_PER_USER = 10
_SHORTEST_SECRET = 16
_SIGN_IN_HOURS = 10  # a working day, with its breaks
_FEWEST_SIGN_IN_HOURS = 0.1  # with less, nobody could finish anything


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def names(name: str) -> list[str]:
    return split_names(text(name))


def split_names(listed: str) -> list[str]:
    return [entry.strip().lower() for entry in listed.split(",") if entry.strip()]


def fits_at_once() -> int:
    """Enough to fill the cores, and one more, which grids leave free."""
    return int(_number("NHDP_FITS_AT_ONCE", max(usable_cores() // _THREADS_A_FIT, 1) + 1, least=1))


def jobs_per_user(signed_in: bool) -> float:
    return _number("NHDP_JOBS_PER_USER", _HOSTED_JOBS_PER_USER if signed_in else math.inf, least=1)


def quota_bytes() -> float:
    return 1e9 * _number("NHDP_QUOTA_GB", math.inf, least=0)


def smallest_shown() -> int:
    """The least count that viewers, reports and figures show. 0 shows all."""
    given = text("NHDP_SMALLEST") or "0"
    if not given.isdecimal():
        raise InputError(f"NHDP_SMALLEST is {given!r}. Set it to a whole number, such as 5, or unset it.")
    return int(given)


def scheduler() -> str | None:
    return text("NHDP_SCHEDULER") or None


def sign_in_mode(has_provider: bool) -> str:
    """``oidc``, ``proxy``, or empty for none. Half a setup is refused, never taken for none."""
    mode = text("NHDP_AUTH").lower() or ("oidc" if has_provider else "")
    if mode not in ("", "oidc", "proxy"):
        raise InputError(f"NHDP_AUTH is {mode!r}. Set it to oidc or proxy, or unset it.")
    if mode == "oidc" and not has_provider:
        raise InputError(
            "NHDP_AUTH is oidc, but no secrets file has an [auth] section. Give one with --secrets."
        )
    if mode == "proxy" and len(text("NHDP_PROXY_SECRET")) < _SHORTEST_SECRET:
        raise InputError(
            f"Sign-in by a proxy needs NHDP_PROXY_SECRET, of {_SHORTEST_SECRET} characters or more."
        )
    if not mode and (text("NHDP_ANALYSTS") or text("NHDP_VIEWERS")):
        raise InputError("Analysts or viewers are listed, but nobody has to sign in. Set NHDP_AUTH.")
    return mode


def sign_in_hours() -> float:
    return _number("NHDP_SIGN_IN_HOURS", _SIGN_IN_HOURS, least=_FEWEST_SIGN_IN_HOURS)


def user_claim() -> str:
    return text("NHDP_USER_CLAIM") or "email"


def user_header() -> str:
    return text("NHDP_USER_HEADER") or "X-Forwarded-User"


def check_numbers() -> None:
    """Refuse a bad value at the start, not at the first fit."""
    fits_at_once()
    jobs_per_user(signed_in=False)
    quota_bytes()
    smallest_shown()
    sign_in_hours()


def _number(name: str, default: float, least: float) -> float:
    if not text(name):
        return default
    try:
        number = float(text(name))
    except ValueError:
        number = math.nan
    if not least <= number < math.inf:
        raise InputError(f"{name} is {text(name)!r}. Set it to a number of {least:g} or more, or unset it.")
    return number
