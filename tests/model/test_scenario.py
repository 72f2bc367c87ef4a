import json
import math

import pytest

from planner.model.errors import InputError
from planner.model.network import Network, Status
from planner.model.records import Demand, Link
from planner.model.scenario import Change, Scenario
from planner.model.tariffs import Tiers

NETWORK = Network.build(
    [
        Link("a", "b", 10, 1, "ab", Status.EXISTING, properties={"owner": "Us", "kv": 380.0}),
        Link("b", "c", 20, 2, "bc", properties={"owner": "them"}),
        Link("a", "c", id="ac", tariff=Tiers([(30, 3)]), properties={"owner": "them"}),
    ],
    [Demand("a", "b", 1, "one"), Demand("b", "c", 2, "two")],
)


def test_changes_multiply_on_the_rows_they_select_and_leave_the_network_alone():
    before = NETWORK.fingerprint
    scenario = Scenario(
        "mixed",
        [
            Change("demand", 2),
            Change("demand", 5, sites=["c"]),
            Change("price", 2, where={"owner": "them"}),
            Change("rent", 0.5, ids=["ac", "ab"]),
            Change("buy", 3, where={"owner": ["us"], "kv": 380}),
        ],
    )
    changed = scenario.apply(NETWORK)
    assert changed.demands.volume.tolist() == [2, 20]
    assert (changed.links.buy[:2].tolist(), changed.links.rent[:2].tolist()) == ([30, 40], [0.5, 4])
    assert changed.links.tariffs[2] == Tiers([(60, 3)])
    assert Network(NETWORK.sites, NETWORK.links, NETWORK.demands).fingerprint == before

    record = json.loads(json.dumps(scenario.record(NETWORK)))
    assert record["changes"][2] == {"kind": "price", "factor": 2, "ids": ["ac", "bc"]}
    assert Scenario.from_record(record).apply(NETWORK).fingerprint == changed.fingerprint


def test_forcing_an_existing_link_does_not_charge_for_it_again():
    changes = [Change("force", ids=["ab", "bc"]), Change("forbid", ids="ac")]
    status = Scenario("s", changes).apply(NETWORK).links.status.tolist()
    assert status == [Status.EXISTING, Status.REQUIRED, Status.FORBIDDEN]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "forbid", "ids": ["AB"]}, "no link 'AB' .did you mean 'ab'"),
        ({"kind": "demand", "sites": ["z"]}, "no site 'z'"),
        ({"kind": "buy", "where": {"colour": "red"}}, "property 'colour'. They have 'owner'"),
        ({"kind": "buy", "where": {"owner": "nobody"}}, "No link matches"),
        ({"kind": "force"}, "Say which links"),
        ({"kind": "demand", "factor": -1}, "factor of demand is -1"),
        ({"kind": "demand", "factor": math.nan}, "factor of demand is nan"),
        ({"kind": "grow"}, "is no change"),
        ({"kind": "demand", "factor": 1e12}, "past 1e.30"),
    ],
)
def test_a_bad_change_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Scenario("s", [Change(**arguments)] * 3).apply(NETWORK)
