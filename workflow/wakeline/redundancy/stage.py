"""The redundancy stage."""

import math
from dataclasses import replace

import numpy as np

from wakeline.electrical.brief import Brief
from wakeline.electrical.network import Farm, Network
from wakeline.electrical.pricing import Pricing, Production
from wakeline.geometry import read_seabed
from wakeline.progress import Progress
from wakeline.redundancy import tables
from wakeline.redundancy.campaign import OTHER_SCALES, find_designs
from wakeline.redundancy.evaluation import Evaluator
from wakeline.redundancy.search import DesignSearch
from wakeline.results import Result, Stage, Stored
from wakeline.settings.cables import Cables
from wakeline.settings.economics import Finance
from wakeline.settings.redundancy import Redundancy
from wakeline.settings.site import Site
from wakeline.settings.turbine import Rating


def why_no_ring(brief: Brief, evaluator: Evaluator) -> str:
    settings, farm, sizing = brief.settings, brief.farm, evaluator.settings.sizing
    bays = (settings.max_feeders or math.inf) * farm.substations
    carried = int(evaluator.pricing.most_carried()) if sizing == "n_minus_1" else farm.turbines
    if len(farm.xy) == 2:
        return "one turbine and one substation make no loop"
    if settings.max_links_per_turbine == 1:
        return "each turbine of a ring needs two links, and cables.max_links_per_turbine is 1"
    if bays < (needed := math.ceil(farm.turbines / carried) + 1):
        return f"under sizing: {sizing} it needs at least {needed} feeder bays, and cables.max_feeders allows {bays}"
    if carried < 2:
        return "under sizing: n_minus_1 some cable must carry two turbines, and none in cables.catalogue does"
    limits = ["max_feeders", "max_links_per_turbine", "max_voltage_deviation", "clearance_m", "stay_inside"]
    named = [f"cables.{limit}" for limit in limits if getattr(settings, limit)] + [f"sizing: {sizing}"]
    return f"the search found none that can be laid within {', '.join(named)}. Relax one, or raise redundancy.effort"


class RedundancyStage(Stage):
    site: Site
    cables: Cables
    turbine: Rating
    redundancy: Redundancy
    economics: Finance
    seed: int

    def _most_turbines(self, earlier: Stored, farm: Farm) -> np.ndarray:
        """The export stays as the cables stage sized it, so each substation takes no more turbines than that allows."""
        if not self.cables.export:
            return np.full(farm.substations, farm.turbines)
        export = earlier.table("export")
        transformed = (
            export.transformers * export.transformer_mva * self.cables.power_factor / self.turbine.rated_power_mw
        )
        return (np.minimum(transformed, export.turbines / export.loading).fillna(0) + 1e-6).to_numpy().astype(int)

    def _within_type_limit(self, pricing: Pricing, given: Network) -> Pricing:
        """Allow the types of the given network, and as many of the largest others as the limit leaves room for."""
        unused = ~np.isin(np.arange(len(pricing.names)), given.cables)
        kept = np.lexsort((-pricing.carries, unused, ~pricing.is_allowed))[: self.cables.max_cable_types]
        return replace(pricing, is_allowed=pricing.is_allowed & np.isin(np.arange(len(unused)), kept))

    def run(self, earlier: Stored) -> Result:
        progress, voltage_kv = Progress(self.redundancy.time_limit_s), earlier.summary()["cables"]["voltage_kv"]
        search_keys = self.redundancy.model_dump(include={"effort", "time_limit_s"})
        settings = self.cables.model_copy(update={"objective": "cost", "accounting": "life_cycle"} | search_keys)
        production = Production.of(earlier.dataset("energy"), self.turbine.rated_power_mw)
        [level] = [level for level in settings.levels() if level.voltage_kv == voltage_kv]
        pricing, farm = (
            Pricing.read(settings, level, production, self.economics),
            Farm.of(earlier.table("layout"), earlier.table("substations")),
        )
        given = Network.from_table(farm, earlier.table("cables"), pricing.names)
        pricing = self._within_type_limit(pricing, given)
        brief, evaluator = (
            Brief(farm, read_seabed(self.site), settings, pricing),
            Evaluator(pricing, production, self.redundancy, self.economics),
        )
        found = find_designs(
            DesignSearch(brief, evaluator, given, self._most_turbines(earlier, farm), self.seed, progress), given
        )
        compared = tables.compare_designs(found.designs, evaluator)
        flips = tables.list_flips(
            found.at_any_rate, evaluator, max(OTHER_SCALES[-1], self.redundancy.failure_rate_scale)
        )
        lives = tables.simulate_kinds(found.designs, compared, evaluator, self.seed)
        summary = compared.loc[compared.chosen, ["ties", "life_cycle_cost", "eens_mwh_per_year"]].to_dict("records")[0]
        summary["ties_only_life_cycle_cost"] = found.ties_only and evaluator.life_cycle_cost(found.ties_only)
        summary["flip_failure_rate_scale"] = next(iter(flips.failure_rate_scale[flips.ties > 0]), None)
        warnings = (
            [] if "ring" in set(compared.kind) else [f"There is no ring design: {why_no_ring(brief, evaluator)}."]
        )
        data = {
            "redundancy": compared,
            "networks": tables.list_links(found.designs, evaluator),
            "flips": flips,
            "lives": lives,
            "spread": tables.summarise_lives(lives),
        }
        return Result(data, summary, warnings + progress.warnings())
