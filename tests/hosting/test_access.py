import json
import shutil

import pytest
import typer

import nhdp
from nhdp.cli import cli
from nhdp.commands.status import status
from nhdp.workspace import disk
from nhdp.workspace.datasets import list_datasets, load_dataset, sample_dataset, save_dataset
from nhdp.workspace.grids import list_grids, start_grid
from nhdp.workspace.launching import repeat_run
from nhdp.workspace.runs import list_runs, open_run
from nhdp.workspace.trials import try_settings
from nhdp.workspace.users import LOCAL_USER, User, user_named
from tests.ui.visiting import visit, words
from tests.workspace.starting import QUICK, finished, start

pytestmark = pytest.mark.usefixtures("no_worker")
OWNER = User("owner", "analyst")
OTHER = User("other", "analyst")
VIEWER = User("viewer", "viewer")


@pytest.mark.parametrize(
    ("name", "groups", "role"),
    [
        ("Lead@Example.org", [], "analyst"),
        ("x@crime.example.org", [], "analyst"),
        ("x@example.org", ["Mappers"], "analyst"),
        ("x@example.org", [], "viewer"),
        ("x@notexample.org", [], None),
        ("x@example.org@elsewhere.org", [], None),
        ("group:mappers", [], None),
        ("*", [], None),
        (" ", ["mappers"], None),
    ],
)
def test_roles_come_from_the_hosts_lists(monkeypatch, name, groups, role):
    monkeypatch.setenv("NHDP_ANALYSTS", "lead@example.org, @crime.example.org,group:mappers")
    monkeypatch.setenv("NHDP_VIEWERS", "@example.org")
    assert getattr(user_named(name, groups), "role", None) == role


def test_work_is_private_until_it_is_published():
    run = finished(user=OWNER)
    mine = save_dataset("Mine", load_dataset(sample_dataset().id), user=OWNER)
    sweep = start_grid(run, {"k0": ["1"]}, OWNER)
    assert [mine in list_datasets(user=user) for user in (OWNER, OTHER, VIEWER)] == [True, False, False]
    assert [list_grids(user) for user in (OWNER, OTHER, VIEWER)] == [[sweep], [], []]
    assert list_runs(OTHER) == list_runs(VIEWER) == []
    run.publish()
    assert list_runs(OTHER) == list_runs(VIEWER) == [open_run(run.id, VIEWER)]
    assert [run.belongs_to(user) for user in (OWNER, OTHER, VIEWER)] == [True, False, False]
    derived = [repeat_run(run, OTHER), try_settings(run, QUICK.changed("k0", "2"), OTHER)]
    assert [(each.record().owner, each.record().published) for each in derived] == [("other", False)] * 2
    with pytest.raises(nhdp.InputError, match="Only analysts"):
        repeat_run(run, VIEWER)
    with pytest.raises(nhdp.InputError, match="Only a run with a result"):
        derived[0].publish()


@pytest.mark.parametrize("content", ['{"format_version": 2, "owner": "owner"}', "", "[]"])
def test_what_has_no_readable_owner_is_nobodys_who_signs_in(home, content, capsys):
    run = finished(user=OWNER)
    dataset = save_dataset("Mine", load_dataset(sample_dataset().id), user=OWNER)
    sweep = start_grid(run, {"k0": ["1"]}, OWNER)
    sweep.cancel()
    for path in (
        run.folder / "run.json",
        sweep.folder / "sweep.json",
        home / "datasets" / dataset.id / "dataset.json",
    ):
        path.write_text(content)
    for user in (OWNER, OTHER, VIEWER, LOCAL_USER):
        datasets = [record.id for record in list_datasets(include_damaged=True, user=user)]
        found = [
            run in list_runs(user),
            run.belongs_to(user),
            sweep in list_grids(user),
            dataset.id in datasets,
        ]
        assert found == [user == LOCAL_USER] * 4
    with pytest.raises(typer.Exit):
        status()
    (problem,) = json.loads(capsys.readouterr().out)["problems"]
    assert all(each.id in problem for each in (run, dataset, sweep))


@pytest.mark.parametrize("other_files", [False, True])
def test_the_health_check_fails_on_a_mistyped_folder_and_leaves_it_alone(home, other_files, capsys):
    if other_files:
        (home / "letters").mkdir(parents=True)
    before = list(home.parent.rglob("*"))
    with pytest.raises(typer.Exit) as ending:
        status()
    assert (ending.value.exit_code, list(home.parent.rglob("*"))) == (1, before)
    assert f"no workspace at {home}" in json.loads(capsys.readouterr().out)["problems"][0]


def test_each_user_has_a_limit_on_jobs_and_a_sweep_is_one(monkeypatch):
    monkeypatch.setenv("NHDP_JOBS_PER_USER", "2")
    start_grid(finished(user=OWNER), {"k0": ["1", "2", "3"]}, OWNER)
    waiting = start(user=OWNER)
    with pytest.raises(nhdp.InputError, match="You have 2 in line"):
        start(user=OWNER)
    assert start(user=OTHER).status().ahead == 1
    waiting.cancel()
    assert start(user=OWNER).status().state == "queued"


def test_a_full_quota_refuses_more_and_fails_the_health_check(monkeypatch, capsys):
    run = finished()
    dataset = load_dataset(sample_dataset().id)
    for quota, code in ((2, 0), (0.99, 1)):
        monkeypatch.setenv("NHDP_QUOTA_GB", str(quota * disk.used_bytes() / 1e9))
        with pytest.raises(typer.Exit) as ending:
            status()
        assert (ending.value.exit_code, json.loads(capsys.readouterr().out)["ok"]) == (code, code == 0)
    for save in (start, lambda: save_dataset("More", dataset)):
        with pytest.raises(nhdp.InputError, match="no room"):
            save()
    assert list_runs() == [run]


def test_the_log_says_who_did_what_on_one_line_each(home):
    run = finished(user=User("two\nlines", "analyst"))
    lines = [json.loads(line) for line in (home / "nhdp.log").read_text().splitlines()]
    assert [(line["event"], line["run"], line.get("user")) for line in lines] == [
        ("fit asked", run.id, "two\nlines"),
        ("fit done", run.id, None),
    ]


def test_a_copy_of_three_folders_is_a_backup(home, tmp_path, monkeypatch):
    run = finished()
    waiting = start()
    _ = sample_dataset()
    start_grid(run, {"seed": ["4", "5"]})
    for name in ("datasets", "runs", "sweeps"):
        shutil.copytree(home / name, tmp_path / "restored" / name)
    monkeypatch.setenv("NHDP_HOME", str(tmp_path / "restored"))
    assert [open_run(each.id).status().state for each in (run, waiting)] == ["done", "failed"]
    list_grids()[0].resume()
    assert [each.state for each in list_grids()[0].statuses()] == ["done", "queued"]
    assert load_dataset(list_datasets()[0].id).has_rows


@pytest.fixture
def launched(monkeypatch):
    calls = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda arguments, **_: calls.append(arguments))
    return calls


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "planning.example.org", "127.0.0.1.example.org"])
def test_another_address_needs_sign_in_or_a_flag(launched, monkeypatch, host):
    with pytest.raises(nhdp.InputError, match="--no-sign-in"):
        cli(["app", "--host", host], standalone_mode=False)
    assert not launched
    cli(["app", "--host", host, "--no-sign-in"], standalone_mode=False)
    monkeypatch.setenv("NHDP_AUTH", "proxy")
    monkeypatch.setenv("NHDP_PROXY_SECRET", "x" * 16)
    cli(["app", "--host", host], standalone_mode=False)
    assert len(launched) == 2


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("NHDP_AUTH", "yes", "Set it to oidc or proxy"),
        ("NHDP_AUTH", "oidc", "no secrets file"),
        ("NHDP_AUTH", "proxy", "needs NHDP_PROXY_SECRET"),
        ("NHDP_ANALYSTS", "someone", "nobody has to sign in"),
    ],
)
def test_half_a_setup_lets_nobody_in(launched, monkeypatch, name, value, cause):
    monkeypatch.setenv(name, value)
    with pytest.raises(nhdp.InputError, match=cause):
        cli(["app"], standalone_mode=False)
    app = visit("pages/1_Data.py")
    assert (cause in words(app), len(app.button)) == (True, 0)


@pytest.mark.parametrize(
    ("flags", "variables", "names"),
    [
        ([], {}, []),
        (["--allow-host", "https://Maps.example.org:8443/nhdp"], {}, ["maps.example.org"]),
        (
            ["--host", "0.0.0.0", "--no-sign-in"],
            {"NHDP_ALLOWED_HOSTS": "a.org, *.b.org"},
            ["a.org", "*.b.org"],
        ),
        (["--host", "0.0.0.0", "--no-sign-in"], {}, ["*"]),
        (["--secrets", "secrets.toml"], {}, ["intranet.example.org"]),
    ],
)
def test_the_app_answers_only_to_its_own_names(launched, monkeypatch, tmp_path, flags, variables, names):
    keys = ("cookie_secret", "client_id", "client_secret", "server_metadata_url")
    (tmp_path / "secrets.toml").write_text(
        '[auth]\nredirect_uri = "https://intranet.example.org/nhdp/oauth2callback"\n'
        + "".join(f'{key} = "x"\n' for key in keys)
    )
    monkeypatch.chdir(tmp_path)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    cli(["app", *flags], standalone_mode=False)
    allowed = {flag.partition("=")[2] for flag in launched[0] if flag.startswith("--server.allowedHosts")}
    assert allowed == {*names, "localhost", "127.0.0.1", "::1"}
