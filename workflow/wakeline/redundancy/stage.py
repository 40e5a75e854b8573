"""The redundancy stage."""

import math

import pandas as pd

from wakeline.electrical.network import Farm, Network
from wakeline.electrical.sizing import Pricing, Production, read_catalogue
from wakeline.finance import break_even_years
from wakeline.geometry import delaunay_edges, read_seabed
from wakeline.progress import Progress
from wakeline.redundancy.evaluation import Evaluator
from wakeline.redundancy.ties import Design, add_ties
from wakeline.results import Result, Stage, Stored
from wakeline.settings.cables import Cables
from wakeline.settings.economics import Finance
from wakeline.settings.redundancy import Redundancy
from wakeline.settings.site import Site
from wakeline.settings.turbine import Rating


def compare_designs(designs: list[Design], finance: Finance) -> pd.DataFrame:
    """Return a row for each design. The first is the radial one."""
    farm, radial = designs[0].network.farm, designs[0].appraisal
    candidate_links = len(delaunay_edges(farm.xy))
    rows = []
    for number, design in enumerate(designs):
        figures, ties = design.appraisal, len(design.network.ends) - farm.turbines
        repaid = break_even_years(
            figures.investment - radial.investment, radial.yearly_cost - figures.yearly_cost, finance
        )
        rows.append(
            {
                "design": number,
                "kind": "radial" if not ties else "ring" if figures.looped.all() else "partial",
                "ties": ties,
                "gamma": len(design.network.ends) / candidate_links,
                "investment": figures.investment,
                "loss_mwh_per_year": figures.loss_mwh_per_year,
                "loss_cost_per_year": finance.energy_price_per_mwh * figures.loss_mwh_per_year,
                "repair_cost_per_year": figures.repair_cost_per_year,
                "eens_mwh_per_year": figures.eens_mwh_per_year,
                "life_cycle_cost": figures.life_cycle_cost,
                "break_even_years": repaid if ties else math.nan,
            }
        )
    table = pd.DataFrame(rows)
    return table.assign(chosen=table.index == table.life_cycle_cost.idxmin())


class RedundancyStage(Stage):
    site: Site
    cables: Cables
    turbine: Rating
    redundancy: Redundancy
    economics: Finance

    def run(self, earlier: Stored) -> Result:
        assert self.cables.catalogue, "the study refuses redundancy without a catalogue"
        production = Production.of(earlier.dataset("energy"), self.turbine.rated_power_mw)
        pricing = Pricing.of(read_catalogue(self.cables.catalogue), self.cables, production, self.economics)
        farm = Farm.of(earlier.table("layout"), earlier.table("substations"))
        radial = Network.from_table(farm, earlier.table("cables"), pricing.names)
        evaluator = Evaluator(radial, pricing, production, self.redundancy, self.economics)
        designs = add_ties(radial, read_seabed(self.site), self.cables, evaluator, Progress())
        table = compare_designs(designs, self.economics)
        networks = [
            design.network.table(pricing.names).assign(design=number, normally_open=design.network.loads == 0)
            for number, design in enumerate(designs)
        ]
        summary = table.loc[table.chosen, ["ties", "life_cycle_cost", "eens_mwh_per_year"]].to_dict("records")[0]
        warnings = []
        if exposed := int((~designs[-1].appraisal.looped).sum()):
            warnings.append(
                f"There is no ring design: for {exposed} of the radial links no tie keeps to the routing "
                f"rules, the limits on links and sizing: {self.redundancy.sizing}."
            )
        return Result({"redundancy": table, "networks": pd.concat(networks, ignore_index=True)}, summary, warnings)
