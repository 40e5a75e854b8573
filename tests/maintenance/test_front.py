"""Three jobs in a row of turbines over nine hours, which is few enough to try every schedule."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

from support import energy_model, nodes
from wakeline import InfeasibleError
from wakeline.maintenance.front import Prices, find_front
from wakeline.maintenance.losses import Stoppages
from wakeline.maintenance.rules import direct_costs, make_rules
from wakeline.maintenance.scenarios import make_scenarios
from wakeline.progress import Progress
from wakeline.settings.maintenance import Maintenance

XY = np.array([[0.0, 0], [400, 0], [800, 0], [1200, 0]])
FORECAST = pd.DataFrame(
    {
        "time": pd.date_range("2026-06-01 14:00", periods=9, freq="h"),
        "speed_ms": [12, 11.2, 10.1, 9.4, 8.3, 6.1, 5.2, 4.9, 7.4],
        "direction_deg": [270, 268, 262, 275, 270, 270, 273, 269, 255.0],
        "wave_height_m": [1, 1, 1, 1, 1, 1, 1, 3, 1],
        "boats": [3, 3, 3, 3, 3, 1, 1, 1, 3],
    }
)
JOBS = pd.DataFrame({"turbine": ["WT1", "WT2", "WT3"], "duration_h": [3, 2, 1], "helicopters": [1, 0, 1]}).assign(
    deadline_h=np.inf, vessels=1, vessel_crew=2, helicopter_crew=0, onshore_crew=1, vessel_load_kg=340,
    helicopter_load_kg=0, material_cost=1000, monitoring_cost=0,
)  # fmt: skip
NIGHT = {"from_hour": 18, "to_hour": 6, "cost_factor": 1.4}


def front_of(jobs=JOBS, points=25, **limits):
    settings = Maintenance(jobs=__file__, forecast=__file__, **{"night": NIGHT} | limits)
    scenarios = make_scenarios(FORECAST, None, 0)
    rules = make_rules(jobs, FORECAST, scenarios, settings)
    stoppages = Stoppages(energy_model([0], [1]).engine, nodes(XY), rules.turbines, scenarios)
    prices = Prices(*direct_costs(jobs, rules.night, settings), 100)
    return find_front(rules, stoppages, prices, points, "thorough", Progress())


def brute_force(jobs, allowed):
    """Return the cost and the loss of each schedule that `allowed(working, starts)` accepts."""
    engine, hours = energy_model([0], [1]).engine, np.arange(9)
    hourly = (250 + 900 * jobs.helicopters + 2 * 90 + 50).to_numpy()
    fixed = (1000 + 1500 + 2500 + 4000 * jobs.helicopters).sum()
    scores = {}
    for starts in itertools.product(*(range(10 - duration) for duration in jobs.duration_h)):
        working = np.array([(s <= hours) & (hours < s + d) for s, d in zip(starts, jobs.duration_h, strict=True)])
        if allowed(working, starts):
            lost = 0
            for hour, (speed, direction) in enumerate(FORECAST[["speed_ms", "direction_deg"]].to_numpy()):
                stopped = set(jobs.turbine.to_numpy()[working[:, hour]])
                running = np.array([[True, f"WT{n}" not in stopped] for n in (1, 2, 3, 4)])
                lost -= np.diff(engine.farm_power_mw(XY, direction, speed, running))[0]
            scores[starts] = (fixed + hourly @ working @ np.where(hours >= 4, 1.4, 1) + 100 * lost, lost)
    return scores


def assert_matches(front, scores):
    least_lost, most_lost = min(lost for _, lost in scores.values()), min(scores.values())[1]
    caps = np.linspace(least_lost, most_lost, 25)
    best = {min(score for score in scores.values() if score[1] <= cap + 1e-9) for cap in caps}
    assert np.array([(plan.cost, plan.lost_mwh) for plan in front]) == pytest.approx(np.array(sorted(best)))
    assert all(scores[plan.starts] == pytest.approx((plan.cost, plan.lost_mwh)) for plan in front)
    assert all(0 <= plan.gap <= 1e-6 for plan in front)


def moves(starts, craft):
    ends = [start + duration - 1 for start, duration in zip(starts, JOBS.duration_h, strict=True)]
    return np.bincount([*starts, *ends], [*craft, *craft]).max()


@pytest.fixture(scope="module")
def unlimited():
    return front_of()


def test_the_front_equals_brute_force(unlimited):
    assert len(unlimited) > 3
    assert_matches(unlimited, brute_force(JOBS, lambda working, starts: True))


@pytest.mark.parametrize(
    ("limits", "allowed"),
    [
        ({"never_together": [["WT1", "WT2"]]}, lambda working, _: not (working[0] & working[1]).any()),
        ({"weather": {"max_wind_ms": 10}}, lambda working, _: not working[:, :3].any()),
        ({"weather": {"max_wave_m": 2}}, lambda working, _: not working[:, 7].any()),
        ({"available": {"crew": 5}}, lambda working, _: working.sum(axis=0).max() <= 1),
        ({"available": {"vessels": "boats"}}, lambda working, _: (working.sum(axis=0) <= FORECAST.boats).all()),
        ({"available": {"helicopters": 1}}, lambda working, _: not (working[0] & working[2]).any()),
        ({"movements_per_h": {"vessels": 2}}, lambda _, starts: moves(starts, [1, 1, 1]) <= 2),
        ({"movements_per_h": {"helicopters": 2}}, lambda _, starts: moves(starts, [1, 0, 1]) <= 2),
        # Each job emits 2 × 30 km × 0.0002 × (2 × 80 + 340 kg) = 6 kg.
        ({"emissions": {"max_kg_per_h": 11.9}}, lambda _, starts: len(set(starts)) == 3),
        ({"night": NIGHT | {"max_work_h": 2}}, lambda working, _: working[:, 4:].sum() <= 2),
    ],
)
def test_each_limit_binds_and_gives_the_front_of_brute_force(unlimited, limits, allowed):
    scores = brute_force(JOBS, allowed)
    assert any(plan.starts not in scores for plan in unlimited)
    assert_matches(front_of(**limits), scores)


def test_a_deadline():
    jobs = JOBS.assign(deadline_h=[5, np.inf, np.inf])
    assert_matches(front_of(jobs), brute_force(jobs, lambda _, starts: starts[0] + 3 <= 5))


def test_two_jobs_on_one_turbine_stop_it_once():
    jobs = JOBS.assign(turbine=["WT1", "WT2", "WT1"])
    scores = brute_force(jobs, lambda working, _: not ((working[0] | working[2]) & working[1]).any())
    assert_matches(front_of(jobs, never_together=[["WT1", "WT2"]]), scores)


def test_with_too_many_sets_plans_are_still_priced_exactly_but_claim_no_gap(monkeypatch):
    monkeypatch.setattr("wakeline.maintenance.losses._MOST_SETS_PER_HOUR", 2)
    scores = brute_force(JOBS, lambda working, starts: True)
    for plan in front_of(points=3):
        assert (plan.cost, plan.lost_mwh) == pytest.approx(scores[plan.starts])
        assert math.isnan(plan.gap)


@pytest.mark.parametrize(
    ("jobs", "limits", "told"),
    [
        (
            JOBS.assign(duration_h=10),
            {},
            "WT1 (number 1 in maintenance.jobs) finds no 10 unbroken hours within the forecast's length",
        ),
        (
            JOBS.assign(deadline_h=5),
            {"weather": {"max_wind_ms": 10, "max_wave_m": 2}},
            "within maintenance.weather.max_wind_ms and the jobs' deadline_h.",
        ),
        (
            JOBS,
            {"available": {"crew": 9, "vessels": 1}, "night": NIGHT | {"max_work_h": 1}},
            "keeps to maintenance.available.vessels and maintenance.night.max_work_h.",
        ),
    ],
)
def test_a_conflict_names_only_the_rules_in_it(jobs, limits, told):
    with pytest.raises(InfeasibleError) as error:
        front_of(jobs, **limits)
    assert told in str(error.value)
