import json
import shutil

import pytest

from planner.cli import planning
from tests.support.stored import EXAMPLES, TINY, ask, dump, planner, quick_plan

QUICK = ("--method", "approx", "--threads", 1)
database = pytest.mark.database


@pytest.fixture(autouse=True)
def _in_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def dearer(tmp_path):
    """The tiny example, under the same name, with one other price."""
    folder = shutil.copytree(TINY, tmp_path / "edited" / "tiny")
    with (folder / "links.csv").open("a") as links:
        links.write("NEW,London,Milan,9000,1\n")
    return folder


def succeed(*words):
    result = planner(*words)
    assert result.status == 0, result.err
    return result


def fail(*words):
    result = planner(*words)
    assert result.status == 1 and result.err.splitlines()[-1]
    return result.err


def tags():
    return [entry["tag"] for entry in json.loads(succeed("plans", "--json").out)]


@database
def test_plan_prints_a_query_that_recomputes_its_cost(neo4j_env, driver):
    printed = succeed("plan", TINY, "--tag", "it's [b]", *QUICK).out
    cost = sum(row[-1] for row in ask(driver, printed[printed.index("MATCH") :]))
    assert f"{cost:,.0f}" in printed
    assert json.loads(succeed("show", "it's [b]", "--json").out)["cost"] == cost
    assert "it's [b]" in succeed("plans").out
    assert "has not changed" in succeed("verify", "--tag", "it's [b]").out


@database
def test_plan_again(neo4j_env, driver, dearer):
    assert json.loads(succeed("plan", TINY, "--json", *QUICK).out)["tag"] == "tiny"
    assert "already stored" in succeed("plan", TINY, "--start", "tiny", *QUICK).err
    assert tags() == ["tiny", "tiny-2"]
    before = dump(driver)
    assert "--replace" in fail("plan", TINY, "--tag", "tiny", "--network", "other")
    assert "1 link added: 'NEW'" in fail("plan", dearer)
    assert dump(driver) == before
    assert "'tiny-2'" in succeed("plan", dearer, "--replace", *QUICK).err
    stale = planner("verify", "tiny-2", "--json")
    assert stale.status == 1 and json.loads(stale.out)["changes"] == ["1 link added: 'NEW'"]
    assert "1 link removed" in succeed("plan", TINY, "--update", *QUICK).err
    succeed("drop", "tiny-2")
    assert "--force" in fail("drop", "--network", "tiny")
    succeed("drop", "--network", "tiny", "--force")
    assert not dump(driver)


@database
def test_load_solve_and_writeback(neo4j_env, driver, dearer):
    succeed("solve", TINY, "--out", "new/plan.json", *QUICK)
    assert "planner load" in fail("writeback", "new/plan.json", "--tag", "t")
    assert "7 sites, 12 links, 5 demands" in succeed("load", TINY, "--network", "n").out
    assert "--replace" in fail("load", TINY, "--network", "n")
    succeed("writeback", "new/plan.json", "--tag", "t", "--network", "n", "--hops")
    assert ask(driver, "MATCH ()-[f:FLOW {plan: 't'}]->() RETURN count(f) > 5") == [(True,)]
    succeed("solve", "--network", "n", "--out", "n.json", "--start", "new/plan.json", *QUICK)
    updated = json.loads(succeed("load", dearer, "--network", "n", "--update", "--json").out)
    assert updated["changes"]["links"]["added"] == ["NEW"] and updated["plans"] == ["t"]
    assert "1 link added: 'NEW'" in fail("writeback", "n.json", "--tag", "u")
    succeed("writeback", "n.json", "--tag", "u", "--force")
    assert tags() == ["t", "u"]


@database
def test_solve_a_region_of_the_users_own_graph(neo4j_env, driver, tmp_path):
    ask(driver, (EXAMPLES / "mappings/relationships.cypher").read_text(encoding="utf-8"))
    (tmp_path / "draft.toml").write_text(succeed("inspect").out, encoding="utf-8")
    (tmp_path / "north.txt").write_text("Hannover\n")
    selection = ("--sites", "Hamburg, Berlin", "--site-list", "north.txt", "--bbox", "-5,50,15,55")
    words = ("--mapping", "draft.toml", "--buy-per-km", 2, "--tag", "t", "--out", "t.json")
    result = succeed("solve", *words, *selection, *QUICK)
    assert "'T2'" in result.err and "'T2'" in result.out
    succeed("writeback", "t.json", "--tag", "t", "--replace")
    assert "mapping 'draft'" in succeed("show", "--tag", "t").out
    succeed("verify", "t")


@database
def test_a_plan_that_went_stale_while_solving_is_saved(neo4j_env, driver, monkeypatch, tmp_path):
    def solve_while_others_write(network, options):
        ask(driver, "MATCH ()-[d:DEMAND {id: 'D1'}]->() SET d.volume = 61")
        return quick_plan(network)

    monkeypatch.setattr(planning, "_solved", solve_while_others_write)
    message = fail("plan", TINY, "--tag", "../t")
    (saved,) = tmp_path.glob("plan-*.json")
    assert "volume 60 → 61" in message and f"planner writeback {saved} --tag ../t" in message
    succeed("writeback", saved, "--tag", "t", "--force")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["solve"], "Say what to solve"),
        (["solve", TINY, "--tag", "t"], "planner plan PATH"),
        (["solve", TINY, "--where", "a=b"], "not from a PATH"),
        (["solve", TINY, "--out", "."], "it is a folder"),
        (["plan", TINY, "--out", TINY / "links.csv" / "plan.json"], "Cannot write"),
        (["solve", TINY, "--start", "missing.json"], "missing.json"),
        (["solve", "--network", "n", "--bbox", "north"], "WEST,SOUTH,EAST,NORTH"),
        (["solve", "--network", "n", "--sites", ""], "list of sites is empty"),
        (["solve", "--mapping", "missing.toml"], "Cannot read missing.toml"),
        (["load", TINY, "--update", "--replace"], "Give one"),
        (["writeback", "plan.json"], "Give --tag"),
        (["verify"], "Give one tag"),
        (["drop", "t", "--network", "n"], "not both"),
    ],
)
def test_mistakes_fail_before_any_work(monkeypatch, words, said):
    monkeypatch.setattr(planning, "_solved", lambda *_: pytest.fail("solved"))
    monkeypatch.setattr("planner.connecting.connect", lambda *_: pytest.fail("connected"))
    assert said in fail(*words)
