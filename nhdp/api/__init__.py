"""The door for notebooks and scripts: frames or files in, and a result that shows itself out."""

from nhdp.api.calls import analyze, load, sample_city
from nhdp.api.result import Result

__all__ = ["Result", "analyze", "load", "sample_city"]
