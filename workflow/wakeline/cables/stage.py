"""The cables stage."""

from pathlib import Path

import pandas as pd

from wakeline.cables.siting import site_substations
from wakeline.electrical.design import design_network, feeder_capacity, objective
from wakeline.electrical.network import Farm
from wakeline.electrical.routing import check_nodes
from wakeline.electrical.sizing import Pricing, Production, read_catalogue, turbines_carried
from wakeline.errors import InputError, listed
from wakeline.geometry import Seabed, close_pairs, coordinates, read_positions, read_seabed
from wakeline.progress import Progress
from wakeline.results import Result, Stage, Stored
from wakeline.settings.cables import Cables
from wakeline.settings.economics import Finance
from wakeline.settings.site import Site
from wakeline.settings.turbine import TurbineSize

_LEAST_KEEP_OFF_M = 50


class CablesStage(Stage):
    site: Site
    cables: Cables
    turbine: TurbineSize | None
    economics: Finance | None
    """None without a catalogue."""
    seed: int

    def check(self) -> list[str]:
        read_seabed(self.site)
        return [] if self.cables.catalogue else ["With no catalogue, the cables' cost and losses count as 0."]

    def check_turbines(self, ids: list[str], fixed: pd.DataFrame | None) -> None:
        given = self.cables.substations
        if isinstance(given, int) and given > len(ids):
            raise InputError(f"cables.substations: {given} substations for {len(ids)} turbines. Ask for fewer.")
        if isinstance(given, Path):
            substations = read_positions(given)
            if shared := sorted(set(ids) & set(substations.id)):
                raise InputError(f"{given}: {listed(shared)} also names a turbine. Give each substation its own id.")
            nodes = pd.concat([fixed, substations], ignore_index=True)
            for turbine, substation in close_pairs(coordinates(nodes), 1.0)[:1]:
                raise InputError(
                    f"{given}: {nodes.id[substation]} stands within a metre of {nodes.id[turbine]}. Move it."
                )
            check_nodes(nodes.id.tolist(), coordinates(nodes), read_seabed(self.site), self.cables)
        carries = None
        if self.cables.catalogue and self.turbine:
            carries = turbines_carried(read_catalogue(self.cables.catalogue), self.turbine.rated_power_mw, self.cables)
        feeder_capacity(len(ids), given if isinstance(given, int) else len(substations), self.cables, carries)

    def _pricing(self, earlier: Stored) -> Pricing | None:
        if not (self.cables.catalogue and self.turbine and self.economics):
            return None
        production = Production.of(earlier.dataset("energy"), self.turbine.rated_power_mw)
        return Pricing.of(read_catalogue(self.cables.catalogue), self.cables, production, self.economics)

    def _substations(
        self, layout: pd.DataFrame, seabed: Seabed, pricing: Pricing | None, progress: Progress
    ) -> pd.DataFrame:
        settings = self.cables
        if isinstance(settings.substations, Path):
            return read_positions(settings.substations)
        quick = settings.model_copy(update={"effort": "quick"})

        def cost_of(substations: pd.DataFrame) -> float:
            network = design_network(Farm.of(layout, substations), seabed, quick, pricing, self.seed, Progress())
            return objective(network, settings, pricing)

        rotor_m = self.turbine.rotor_diameter_m if self.turbine else 0
        keep_off_m = max(rotor_m, 1.2 * settings.clearance_m, _LEAST_KEEP_OFF_M)
        return site_substations(
            layout, settings.substations, seabed, keep_off_m, cost_of, settings.effort, self.seed, progress
        )

    def run(self, earlier: Stored) -> Result:
        layout, seabed, pricing = earlier.table("layout"), read_seabed(self.site), self._pricing(earlier)
        progress = Progress(self.cables.time_limit_s)
        substations = self._substations(layout, seabed, pricing, progress)
        network = design_network(Farm.of(layout, substations), seabed, self.cables, pricing, self.seed, progress)
        summary = {
            "length_m": float(network.lengths_m.sum()),
            "feeders": network.bays,
            "investment": pricing.investment(network) if pricing else None,
            "loss_mwh_per_year": pricing.loss_mwh_per_year(network) if pricing else None,
            "objective": objective(network, self.cables, pricing),
        }
        tables = {"substations": substations, "cables": network.table(pricing.names if pricing else None)}
        return Result(tables, summary, [*self.check(), *progress.warnings()])
