"""``nhdp app``: serve the dashboard."""

from typing import Annotated

import typer

from nhdp.locations import APP_FOLDER


def app(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
) -> None:
    """Open the dashboard in a browser."""
    from streamlit.web import cli

    # The other settings are in .streamlit/config.toml, which Streamlit finds beside the script.
    flags = [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    cli.main(["run", str(APP_FOLDER / "app.py"), *flags], prog_name="streamlit")
