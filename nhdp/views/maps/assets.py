"""What a page must load to draw a sheet: Leaflet, then the sheet's own script, and the styles."""

from pathlib import Path

from xstatic.pkg import leaflet

_LEAFLET = Path(leaflet.BASE_DIR)
_STATIC = Path(__file__).resolve().parent / "static"
_MODULES = (
    "dom",
    "shapes",
    "labels",
    "raster",
    "paint",
    "panel",
    "camera",
    "legend",
    "tooltip",
    "slider",
    "layout",
    "sheet",
)

LEAFLET_SCRIPT = _LEAFLET / "leaflet.js"
STYLES = (_LEAFLET / "leaflet.css", _STATIC / "sheet.css", _STATIC / "legend.css")


def sheet_script(*extra_modules: str) -> str:
    """The modules that define ``nhdp.Sheet``, as one script."""
    paths = (_STATIC / f"{name}.js" for name in (*_MODULES, *extra_modules))
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
