"""``python -m tests.released.snapshot COMMIT``: record all that outside programs can rely on in a release.

Run it once for each release, and never edit the file that it writes. It finds things out by calling them, so
that it describes old releases and today's code alike.
"""

import inspect
import io
import json
import os
import pkgutil
import re
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from unittest import mock

import pandas as pd
import pyogrio
import typer

import nhdp
import nhdp.cli
import nhdp.geo

SOURCE = Path(nhdp.__file__).parents[1]
CITY = SOURCE / "data" / "sample_city"
QUICKLY = ["--set", "draws=20"]

# The manual shows these, though no ``__all__`` lists them.
DOCUMENTED = [
    "nhdp.experiments.replicates.plan",
    "nhdp.experiments.replicates.run_replicates",
    "nhdp.experiments.scores.replicate_table",
    "nhdp.experiments.scores.summary_table",
    "nhdp.experiments.studies.Setting",
]
# Keywords that are not spelt as any flag or setting is.
OTHER_SPELLINGS = ["from_", "neighbourhoods", "neighborhoods", "prior"]


def snapshot():
    with (
        tempfile.TemporaryDirectory() as scratch,
        chdir(scratch),
        mock.patch.dict(os.environ, NHDP_HOME=str(Path(scratch, "home"))),
    ):
        return {
            "version": nhdp.__version__,
            **python_names(),
            "keywords": keywords(),
            "commands": commands(),
            **outputs(),
            "pages": sorted(path.stem.partition("_")[2] for path in (SOURCE / "pages").glob("*.py")),
            "environment": environment_variables(),
        }


def python_names():
    """The parameters of each public call, and the attributes of each class, returned ones too."""
    names = [f"{module.__name__}.{name}" for module in (nhdp, nhdp.geo) for name in module.__all__]
    things = {name: pkgutil.resolve_name(name) for name in [*names, *DOCUMENTED]}
    signatures = {name: parameters_of(thing) for name, thing in things.items()}
    classes = {name: thing for name, thing in things.items() if inspect.isclass(thing)}
    classes |= returned_classes()
    for name, kind in classes.items():
        for member in attributes_of(kind):
            if callable(method := getattr(kind, member, None)):
                signatures[f"{name}.{member}"] = parameters_of(method)
    return {
        "signatures": signatures,
        "attributes": {name: attributes_of(kind) for name, kind in classes.items()},
    }


def returned_classes():
    """They are known by where they come from, since their modules are not public."""
    fit = nhdp.fit([1.0, 2.0, 8.0, 9.0], [0, 0, 1, 1], draws=20)
    return {
        "Fit.fine": type(fit.fine),
        "Fit.checks[name]": type(next(iter(fit.checks.values()))),
        "credible_ball()": type(nhdp.credible_ball(fit.fine_labels, fit.fine_draws[0])),
    }


def parameters_of(thing):
    """``*`` marks one that takes only a keyword, and ``=`` its default."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception class with no constructor of its own
        return []
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "**"}
    return [marks.get(each.kind.name, "") + each.name + default_of(each) for each in parameters]


def default_of(parameter):
    if parameter.default is parameter.empty:
        return ""
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    return f"={parameter.default!r}" if is_plain else "=<object>"


def attributes_of(kind):
    """Without those that come from a library's base class."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("nhdp")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def keywords():
    """Those that ``nhdp.analyze`` takes behind ``**more``."""
    if not hasattr(nhdp, "analyze"):
        return []
    flags = [flag[2:].replace("-", "_") for flag in commands()["analyze"] if flag.startswith("--")]
    settings = nhdp.fit([1.0, 2.0, 8.0, 9.0], [0, 0, 1, 1], draws=20).settings.by_name()
    candidates = {*flags, *settings, *OTHER_SPELLINGS} - set(inspect.signature(nhdp.analyze).parameters)
    return sorted(filter(is_keyword, candidates))


def is_keyword(name):
    """Every call fails, for want of files. Only an unknown keyword fails for its own name."""
    try:
        nhdp.analyze(progress=False, **{name: "1"})
    except (nhdp.InputError, TypeError, AttributeError) as error:
        return not re.search(f"(no setting called|unexpected keyword argument) '{name}'", str(error))
    raise AssertionError("a call with no files gave a result")


def commands():
    """Each command's flags, and its arguments by position."""
    found = {}
    for name, command in typer.main.get_command(nhdp.cli.cli).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found[name] = {f"argument {place}": describe_flag(each) for place, each in enumerate(arguments, 1)}
        for option in command.params:
            spellings = [] if option in arguments else [*option.opts, *option.secondary_opts]
            found[name] |= dict.fromkeys(spellings, describe_flag(option))
    return found


def describe_flag(parameter):
    return {
        "default": None if parameter.default is None else str(parameter.default),
        "required": parameter.required,
        "repeats": bool(parameter.multiple),
        "switch": bool(getattr(parameter, "is_flag", False)),
    }


def run(*words):
    """What the command prints to stdout and to stderr."""
    out = io.StringIO()
    err = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["nhdp", *map(str, words)]),
        redirect_stdout(out),
        redirect_stderr(err),
        suppress(SystemExit),
    ):
        nhdp.cli.main()
    return out.getvalue(), err.getvalue()


def outputs():
    """The columns, JSON keys and layers that the commands give for the synthetic sample city."""
    files = ["--fine", CITY / "block_groups.geojson"]
    for year in (2022, 2023, 2024):
        files += ["--points", CITY / f"incidents_{year}.csv.gz"]
    run("densities", *files, "--to", "2023-12-31", "--out", "earlier.csv")
    run("densities", *files, "--from", "2024-01-01", "--out", "later.csv")
    run("densities", *files, "--out", "densities.nhdp")
    # A fit keeps its table's columns, so every release must be given the same ones.
    pd.read_csv("earlier.csv", dtype=str).iloc[:, :5].to_csv("earlier.csv", index=False)
    calls = {
        "densities": ["densities", *files],
        "fit": ["fit", "earlier.csv", *QUICKLY],
        "sweep": ["sweep", "earlier.csv", "--vary", "k0=0.1,0.2", *QUICKLY],
        "check": ["check", "earlier.csv", "later.csv", *QUICKLY],
        "analyze": ["analyze", *files, *QUICKLY],
        "trends": ["trends", *files, "--every", "quarter", *QUICKLY],
    }
    flags = commands()
    columns = {}
    keys = {"status": list(json.loads(run("status")[0]))}
    for name in calls.keys() & flags.keys():
        as_json = ["--json"] if "--json" in flags[name] else []
        printed, _ = run(*calls[name], *as_json, "--out", f"{name}.csv")
        columns[f"{name}.csv"] = list(pd.read_csv(f"{name}.csv"))
        if as_json:
            keys[name] = list(json.loads(printed))

    run("fit", "densities.nhdp", *QUICKLY, "--out", "fit.nhdp")
    if "trends" in flags:
        run(*calls["trends"], "--out", "trends.nhdp")
    layers = {}
    for path in filter(Path.exists, map(Path, ("fit.nhdp", "trends.nhdp"))):
        columns |= exported_columns(path)
        layers[path.stem] = layer_keys(path)
    return {"columns": dict(sorted(columns.items())), "json": dict(sorted(keys.items())), "layers": layers}


def exported_columns(run_file):
    run("export", run_file, "--out", "export.gpkg")
    run("export", run_file, "--out", "export.xlsx")
    columns = {
        f"{run_file.stem}.gpkg {layer}": list(pyogrio.read_info("export.gpkg", layer)["fields"])
        for layer, _ in pyogrio.list_layers("export.gpkg")
    }
    sheets = pd.read_excel("export.xlsx", sheet_name=None, engine="calamine")
    return columns | {f"{run_file.stem}.xlsx {name}": list(sheet) for name, sheet in sheets.items()}


def layer_keys(run_file):
    """A wrong layer is answered with all that there are. Those that this run lacks are then refused."""

    def refusal(layer):
        with mock.patch("matplotlib.figure.Figure.savefig"):  # drawing is slow, and is tested elsewhere
            return run("export", run_file, "--layer", layer, "--out", "layer.svg")[1]

    offered = re.findall(r"[a-z][a-z-]+", refusal("?").partition("Choose from ")[2].partition(" (")[0])
    return sorted(layer for layer in offered if "Error" not in refusal(layer))


def environment_variables():
    sources = (path.read_text(encoding="utf-8") for path in (SOURCE / "nhdp").rglob("*.py"))
    return sorted({name for source in sources for name in re.findall(r'"(NHDP_[A-Z_]+)"', source)})


def run_in_release(commit, script, *arguments):
    """Run a script of today's tests with the code of an earlier commit."""
    with tempfile.TemporaryDirectory() as checkout:
        archive = subprocess.run(["git", "archive", commit], cwd=SOURCE, check=True, capture_output=True)
        subprocess.run(["tar", "-x", "-C", checkout], input=archive.stdout, check=True)
        environment = os.environ | {"PYTHONPATH": checkout}
        subprocess.run([sys.executable, script, *arguments], cwd=checkout, env=environment, check=True)


if __name__ == "__main__":
    if __package__:  # started by hand
        target = Path(__file__).with_name(f"{sys.argv[1]}.json")
        assert not target.exists(), "this release has its snapshot already"
        run_in_release(sys.argv[1], __file__, target)
    else:
        Path(sys.argv[1]).write_text(json.dumps(snapshot(), indent=1) + "\n", encoding="utf-8")
