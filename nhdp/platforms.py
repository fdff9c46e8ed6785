"""Whether nhdp's packages can be installed here. It runs before they are, so any Python 3 must read it."""

import os
import platform
import sys
import sysconfig

OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = (3, 14)
_OLDEST_MACOS = 14


def obstacle(python: "tuple[int, int]", build: str, macos: str = "") -> str:
    """What stands in the way, or nothing. ``build`` is the system and processor that Python was made for."""
    if build.startswith("macosx") and build.endswith("x86_64"):
        return (
            "This Python is for Intel Macs, and Numba no longer publishes packages for those. On Apple "
            "silicon, install Python for arm64. On an Intel Mac, use a hosted copy of nhdp, or Docker."
        )
    if macos and int(macos.partition(".")[0]) < _OLDEST_MACOS:
        return f"This is macOS {macos}, and nhdp's packages need macOS {_OLDEST_MACOS} or later."
    if build in ("win-arm64", "win32"):
        kind = "Windows on ARM" if build == "win-arm64" else "32-bit Windows"
        return (
            f"This Python is for {kind}, for which some of nhdp's packages are not published. Install the "
            "64-bit (x64) Python instead, which Windows 11 on ARM runs too."
        )
    if not OLDEST_PYTHON <= python <= NEWEST_PYTHON:
        own, oldest, newest = ("{}.{}".format(*each) for each in (python, OLDEST_PYTHON, NEWEST_PYTHON))
        return (
            f"This is Python {own}, and nhdp's packages are published for {oldest} to {newest}. Install one "
            f"of those, delete .venv, and start again with it (make run PYTHON=python{newest})."
        )
    return ""


def check() -> None:
    macos = platform.mac_ver()[0]
    build = sysconfig.get_platform()
    build = "macosx-" + platform.machine() if macos else build  # one Python can be made for both processors
    why = obstacle((sys.version_info[0], sys.version_info[1]), build, macos)
    if why and not os.environ.get("NHDP_ANY_PLATFORM"):
        sys.exit(f"nhdp can't be installed here. {why} To try anyway, set NHDP_ANY_PLATFORM=1.")


if __name__ == "__main__":
    check()
