"""What whoever hosts the app can set, in environment variables. They are read afresh each time."""

import math
import os

from nhdp.errors import InputError
from nhdp.model.samplers.running import usable_cores

_THREADS_A_FIT = 4  # one for each of the usual four chains
_HOSTED_JOBS_PER_USER = 10  # in line at once, where users sign in
_SHORTEST_SECRET = 16  # characters
_SIGN_IN_HOURS = 10  # a working day, with its breaks
_FEWEST_SIGN_IN_HOURS = 0.1  # with less, nobody could finish anything


def text(name: str) -> str:
    """A variable's value, which is empty if it is unset."""
    return os.environ.get(name, "").strip()


def names(name: str) -> list[str]:
    """The names that a variable lists."""
    return split_names(text(name))


def split_names(listed: str) -> list[str]:
    """The entries of a list with commas, in lower case."""
    return [entry.strip().lower() for entry in listed.split(",") if entry.strip()]


def fits_at_once() -> int:
    """How many jobs the worker does at once: enough to fill the cores, and one that grids leave free."""
    to_fill_the_cores = max(usable_cores() // _THREADS_A_FIT, 1)
    return int(_number("NHDP_FITS_AT_ONCE", to_fill_the_cores + 1, least=1))


def jobs_per_user(signed_in: bool) -> float:
    """The most jobs that one user may have in line. It can be infinite."""
    return _number("NHDP_JOBS_PER_USER", _HOSTED_JOBS_PER_USER if signed_in else math.inf, least=1)


def quota_bytes() -> float:
    """The most that the workspace may hold. It is infinite unless the host sets it."""
    return 1e9 * _number("NHDP_QUOTA_GB", math.inf, least=0)


def smallest_shown() -> int:
    """The least count that viewers, reports and figures show. 0 shows all."""
    given = text("NHDP_SMALLEST") or "0"
    if not given.isdecimal():
        raise InputError(f"NHDP_SMALLEST is {given!r}. Set it to a whole number, such as 5, or unset it.")
    return int(given)


def scheduler() -> str | None:
    """The address of the Dask scheduler that grids go to, if there is one."""
    return text("NHDP_SCHEDULER") or None


def sign_in_mode(has_provider: bool) -> str:
    """How users sign in: ``oidc``, ``proxy``, or empty for not at all.

    ``has_provider`` is whether the secrets name an identity provider. Half a setup is refused, never taken
    for none.
    """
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
    """How long a sign-in lasts."""
    return _number("NHDP_SIGN_IN_HOURS", _SIGN_IN_HOURS, least=_FEWEST_SIGN_IN_HOURS)


def user_claim() -> str:
    """The identity provider's claim that names the user."""
    return text("NHDP_USER_CLAIM") or "email"


def user_header() -> str:
    """The proxy's header that names the user."""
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
