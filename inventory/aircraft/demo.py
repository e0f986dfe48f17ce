"""Three simulated flights: a merge, one in separate instrument files, and one that met no smoke."""

from pathlib import Path

from estimators.aircraft.simulate import Scenario, simulate_flight
from inventory.aircraft.simulated_files import with_position, write_icartt


def write_demo(folder: Path) -> str:
    """The fires emit 70 and 110 ppb of CO per ppm of carbon, over a background that wanders and jumps."""
    here, scenario = folder / "flights", Scenario(n_plumes=8)
    merge = with_position(simulate_flight(1, scenario, "2019-08-03 19:00"))
    write_icartt(here / "demo-mrg60-sim_merge_20190803_R0.ict", merge)

    apart = with_position(simulate_flight(2, scenario, "2019-08-06 19:00"))
    instruments = {"nav": ["latitude", "longitude", "altitude_m"], "carbon": ["CO2", "CO", "CH4"]}
    instruments["tracers"] = list(apart.columns.drop(["time", *instruments["nav"], *instruments["carbon"]]))
    for name, columns in instruments.items():
        write_icartt(here / f"demo-{name}_SIM_20190806_R0.ict", apart[["time", *columns]])

    transit = with_position(simulate_flight(3, Scenario(n_plumes=1, clean_samples=90), "2019-08-08 17:00"))
    write_icartt(here / "demo-mrg60-sim_merge_20190808_R0.ict", transit[:90])
    return (
        '[[source]]\nkind = "aircraft"\nfiles = ["flights/*.ict"]\n'
        'study = "simulated_flights"\nbiome = "temperate_forest"\nsimulated = true\n'
    )
