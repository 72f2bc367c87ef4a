import pytest

from planner.model.errors import InputError
from planner.whatif import read_scenarios


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "s.toml").write_text(text, encoding)
        return {each.name: str(each) for each in read_scenarios(tmp_path / "s.toml").scenarios}

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_single_scenarios(read, encoding):
    text = """
    [[scenario]]
    [[scenario]]
    name = "Zürich"
    demand = ["+10%", { factor = 2, sites = "Zürich" }]
    buy = { factor = 0.5, where = { owner = ["us", "them"] } }
    forbid = [7, "L2"]
    [[scenario]]
    rent = 2
    force = "L1"
    """
    assert read(text, encoding) == {
        "base": "no change",
        "Zürich": "demand × 1.1; demand × 2 at Zürich; buy × 0.5 where owner is us, them; "
        "forbid 7, L2",
        "rent-2_force-L1": "rent × 2; force L1",
    }


def test_a_grid_is_every_combination(read):
    text = "[grid]\nprice = { factor = [1, 0.8], ids = ['L1'] }\nforbid = [[], ['a', 'b']]"
    assert read(text) == {
        "price-1_forbid-none": "no change",
        "price-1_forbid-a+b": "forbid a, b",
        "price-0.8_forbid-none": "price × 0.8 for L1",
        "price-0.8_forbid-a+b": "price × 0.8 for L1; forbid a, b",
    }


def test_alternatives_with_one_label_are_numbered(read):
    text = "[grid]\nname = 'g'\ndemand = [{factor = 2, sites = 'a'}, {factor = 2, sites = 'b'}]"
    assert list(read(text)) == ["g_demand-2-1", "g_demand-2-2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no scenarios"),
        ("demand = [", "not valid TOML"),
        pytest.param("a = " + "[" * 9999, "not valid TOML", id="deep"),
        ("[[scenarios]]", "did you mean 'scenario'"),
        ("scenario = 3", "scenario 1: Write it as"),
        ("[[scenario]]\nname = 'x'\ndemands = 2", "scenario 'x': Unknown key 'demands'"),
        ("[[scenario]]\ndemand = -1\n[[scenario]]\nrent = '20%'", "2 problems"),
        ("[[scenario]]\ndemand = [1, 2]", r"under \[grid\]"),
        ("[[scenario]]\ndemand = true", "factor of demand is True"),
        ("[[scenario]]\nbuy = { ids = ['a'] }", "factor of buy is missing"),
        ("[[scenario]]\nbuy = { factor = 2, ids = [] }", "one or more"),
        ("[[scenario]]\nforce = [['a']]", "Give a name"),
        ("[grid]\ndemand = []", "some values"),
        pytest.param(
            f"[grid]\nbuy = {[*range(200)]}\nrent = {[*range(200)]}", "40,000 scenarios", id="huge"
        ),
        ("format_version = 2", "Upgrade"),
    ],
)
def test_a_bad_file_is_explained(read, text, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert "s.toml" in str(caught.value)
