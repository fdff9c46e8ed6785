"""Withdrawing a published run, whoever owns it."""

import json

import pytest

from nhdp.cli import cli
from nhdp.errors import InputError
from nhdp.workspace.runs import list_runs
from nhdp.workspace.users import User
from tests.workspace.starting import finished

pytestmark = pytest.mark.usefixtures("no_worker")
OWNER = User("owner", "analyst")
OTHER = User("other", "analyst")
VIEWER = User("viewer", "viewer")


def published(name="", user=OWNER):
    run = finished(name=name, user=user)
    run.publish()
    return run


def withdrawals(home):
    lines = map(json.loads, (home / "nhdp.log").read_text().splitlines())
    return [(line["run"], line["user"], line["owner"]) for line in lines if line["event"] == "run withdrawn"]


def test_only_an_analyst_withdraws_and_the_owner_keeps_the_run(home):
    run = published()
    with pytest.raises(InputError, match="Only analysts"):
        run.withdraw(VIEWER)
    assert list_runs(VIEWER) == [run]
    run.withdraw(OTHER)
    assert [list_runs(user) for user in (OWNER, OTHER, VIEWER)] == [[run], [], []]
    with pytest.raises(InputError, match="not published"):
        run.withdraw(OTHER)
    assert withdrawals(home) == [(run.id, "other", "owner")]


def test_a_host_finds_and_withdraws_a_run_by_command(home, monkeypatch, capsys):
    def printed(*arguments):
        cli(list(arguments), standalone_mode=False)
        return capsys.readouterr().out.splitlines()

    monkeypatch.setenv("SUDO_USER", "host")
    runs = [finished(name="Draft", user=OWNER), published("Two\nlines"), published("Theirs", OTHER)]
    theirs, left_behind, draft = printed("runs")
    assert left_behind == f"{runs[1].id}  done       Twolines (synthetic)"
    assert printed("runs", "--published") == [theirs, left_behind]
    assert printed("runs", "--owner", "Owner") == [left_behind, draft]
    assert printed("runs", "--published", "--owner", "owner") == [left_behind]

    assert printed("withdraw", runs[1].id) == ["Withdrew Twolines (synthetic), which belongs to owner."]
    assert printed("runs", "--published") == [theirs]
    for run_id, cause in ((runs[0].id, "not published"), ("../runs", "no longer stored")):
        with pytest.raises(InputError, match=cause):
            printed("withdraw", run_id)
    assert withdrawals(home) == [(runs[1].id, "host (command line)", "owner")]
