import argparse
import importlib
import os
import platform
import tempfile
from pathlib import Path

from benchmarks.inputs import Inputs
from nhdp.errors import InputError
from nhdp.model.samplers.running import usable_cores

PARTS = {
    "compiling": "the first fit after an install",
    "fitting": "a default fit, and its best partition",
    "counting": "the count model's time to converge, against the normal model's",
    "following": "the history model's time to converge, against the count model's",
    "sweeping": "a sweep of 12 settings, against 12 warm fits",
    "loading": "1.5 million rows from a file to counts, against pandas and GeoPandas",
    "samplers": "effective draws a second of the fast sampler and the paper's",
    "scaling": "time a sweep and memory at 1,336, 13,000 and 130,000 units",
}
SLOW_PARTS = {
    "browsing": "the maps in Chromium, for --run or for the table on --fine",
    "starting": "from the sample button to its maps, with nothing compiled",
    "naming": "the maps of --run with its names and streets, against the same without",
    "viewers": "20 viewers during a sweep",
    "converging": "default fits of ever larger cities, which takes many minutes",
    "loading_large": "memory for 15 million rows, which takes a minute and 1.5 GB of disk",
}


def main() -> None:
    everything = PARTS | SLOW_PARTS
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        epilog="\n".join(f"{name:15}{about}" for name, about in everything.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", help=f"default: {' '.join(PARTS)}")
    parser.add_argument(
        "--table", type=Path, help="with id, parent and density (default: the synthetic sample city)"
    )
    parser.add_argument("--fine", type=Path, help="the table's boundaries (default: the sample city's)")
    parser.add_argument("--coarse", type=Path, help="large areas, if --fine doesn't name them")
    parser.add_argument("--run", type=Path, help="a saved .nhdp run, for the parts that draw maps")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(everything):
        parser.error(f"there is no part called {unknown.pop()}")
    if (
        options.table
        and not (options.fine or options.run)
        and {"browsing", "naming", "viewers"} & set(options.parts)
    ):
        parser.error("a table has no shapes to draw: give --fine too, or --run")

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["NHDP_HOME"] = folder
        inputs = Inputs(options.table, Path(folder), options.fine, options.coarse, options.run)
        try:
            print(
                f"{inputs.name}: {len(inputs.table):,} units. {usable_cores()} cores, {platform.machine()}."
            )
            if options.fine:
                print(f"{options.fine.name}: {len(inputs.geography.fine):,} units.")
        except InputError as error:
            parser.error(str(error))
        for part in options.parts or PARTS:
            print(f"\n{part}: {everything[part]}", flush=True)
            importlib.import_module(f"benchmarks.{part}").run(inputs)


if __name__ == "__main__":
    main()
