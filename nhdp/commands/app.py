"""``nhdp app``: serve the dashboard."""

import importlib
import ipaddress
import os
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

import typer

from nhdp.commands.options import listed_values, option
from nhdp.errors import InputError
from nhdp.folders import APP_FOLDER
from nhdp.workspace import hosting

# Not streamlit_folium, which registers its frame only if the server is already running.
_SLOW_IMPORTS = (
    "folium.plugins",
    "esda",
    "nhdp.exports.formats",
    "nhdp.views.charts.clusters",
)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_EVERY_ADDRESS = ("", "0.0.0.0", "::")
_LONGEST_HEADER = 1 << 16  # bytes


def app(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    base_path: Annotated[
        str, option("--base-path", "PATH", "Serve under this sub-path, such as /nhdp.")
    ] = "",
    secrets: Annotated[
        Path | None, option("--secrets", "FILE", "A TOML file whose [auth] section names an OpenID provider.")
    ] = None,
    no_sign_in: Annotated[
        bool,
        typer.Option(
            "--no-sign-in", help="Let anyone who can reach --host see, change and delete everything."
        ),
    ] = False,
    allow_host: Annotated[
        list[str] | None,
        option("--allow-host", "NAME", "A name that browsers reach the app by. Can be repeated."),
    ] = None,
    smallest: Annotated[
        int | None,
        option(
            "--smallest", "N", 'For viewers, and in reports and figures, show any count below N as "under N".'
        ),
    ] = None,
) -> None:
    """Open the dashboard in a browser."""
    if smallest is not None:
        os.environ["NHDP_SMALLEST"] = str(smallest)  # where the pages and the worker both find it
    # Read when websockets is imported. Its usual 8 KB is too little for someone in many groups.
    os.environ.setdefault("WEBSOCKETS_MAX_LINE_LENGTH", str(_LONGEST_HEADER))
    from streamlit import net_util
    from streamlit.web import cli

    usual = [folder / ".streamlit" / "secrets.toml" for folder in (Path.home(), Path.cwd(), APP_FOLDER)]
    files = [secrets] if secrets else [file for file in usual if file.is_file()]
    providers = list(filter(None, map(_provider_in, files)))
    mode = hosting.sign_in_mode(bool(providers))
    hosting.check_numbers()
    if secrets and not mode:
        raise InputError(f"{secrets} has no [auth] section, so nobody would have to sign in. Add one.")
    if not (mode or no_sign_in or _is_loopback(host)):
        raise InputError(
            f"On {host or 'every address'}, anyone who can reach this machine could see and delete all data. "
            "Set up sign-in (--secrets, or NHDP_AUTH=proxy), or add --no-sign-in if that is meant."
        )
    if mode and not hosting.names("NHDP_ANALYSTS"):
        typer.echo("Note: NHDP_ANALYSTS lists nobody, so everyone who signs in is a viewer.", err=True)
    # The other settings are in .streamlit/config.toml, which Streamlit finds beside the script.
    flags = [f"--server.address={host}"]
    if port:
        flags.append(f"--server.port={port}")
    if base_path:
        flags.append(f"--server.baseUrlPath={base_path.strip('/')}")
    flags += [f"--secrets.files={file.resolve()}" for file in files]
    if mode:
        flags.append("--server.headless=true")
    if host not in _EVERY_ADDRESS:
        flags.append(f"--browser.serverAddress={host}")
    names = [*listed_values(allow_host), *hosting.names("NHDP_ALLOWED_HOSTS")]
    names += [str(provider["redirect_uri"]) for provider in providers]
    if not names and (mode or no_sign_in):  # the proxy's secret keeps others out, or nothing is meant to
        names = ["*"]
        if not mode:
            typer.echo("Note: the app answers to any name. Give its own with --allow-host.", err=True)
    names += [name for name in (host, *_LOOPBACK) if name not in _EVERY_ADDRESS]
    flags += [f"--server.allowedHosts={name}" for name in dict.fromkeys(map(_host_name, names))]
    # Streamlit would ask public servers for these when a page of another site tries to connect.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    for module in _SLOW_IMPORTS:  # now, so that the first visitor doesn't wait for them
        importlib.import_module(module)
    cli.main(["run", str(APP_FOLDER / "app.py"), *flags], prog_name="streamlit")


def _host_name(text: str) -> str:
    """The host's name in an address. Streamlit compares bare names, but people paste addresses."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(text))
    with suppress(ValueError):
        if name := urlsplit(text if "//" in text else f"//{text}").hostname:
            return name
    raise InputError(f"{text!r} is not a host's name. Give one such as intranet.example.org.")


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


def _provider_in(file: Path) -> dict[str, Any]:
    """The [auth] section of a secrets file, checked. It is empty if the file has none."""
    try:
        content = tomllib.loads(file.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"Can't read {file} as TOML ({error}). Correct it.") from error
    needed = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
    section = content["auth"] if isinstance(content.get("auth"), dict) else {}
    if "auth" in content and (missing := [name for name in needed if name not in section]):
        raise InputError(f"The [auth] section of {file} lacks {', '.join(missing)}. Add them.")
    return section
