"""The files that a page must load, in order, to draw a sheet."""

from pathlib import Path

from xstatic.pkg import leaflet

LEAFLET_FOLDER = Path(leaflet.BASE_DIR)
STATIC_FOLDER = Path(__file__).resolve().parent / "static"

_MODULES = ("dom", "shapes", "paint", "panel", "camera", "legend", "tooltip", "sheet")
SCRIPTS = (LEAFLET_FOLDER / "leaflet.js", *(STATIC_FOLDER / f"{name}.js" for name in _MODULES))
STYLES = (LEAFLET_FOLDER / "leaflet.css", STATIC_FOLDER / "sheet.css", STATIC_FOLDER / "legend.css")
# Only a page inside Streamlit needs this one.
FRAME_SCRIPT = STATIC_FOLDER / "frame.js"
