"""Lets ``pip install`` say why a system won't do, before it fails to compile a package from source."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class PlatformCheck(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        runpy.run_path(str(Path(self.root, "nhdp", "platforms.py")), run_name="__main__")
