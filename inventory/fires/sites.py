"""The step `sites`: one row per name, classified."""

from ingest.errors import InputError, at
from ingest.vocabulary.keys import ALL
from inventory.fires.tables import Site
from inventory.geography.classify import classify
from inventory.plugin import StepContext

_REPORTS = (
    "select * exclude (owner) from store.site_reports order by simulated, name, source_file, study, line"
)
_FACTS = ["simulated", "name", "latitude", "longitude", "frp_mw", "land_cover", "biome", "ecoregion"]


def classify_sites(context: StepContext) -> None:
    """Write `sites`. What the user says of a site stands; the maps fill in the rest."""
    sites = context.frame(_REPORTS).drop_duplicates(_FACTS)
    ambiguous = sites.duplicated(["simulated", "name"], keep=False)
    for _, rivals in sites[ambiguous].groupby(["simulated", "name"]):
        first, second = (at(row["source_file"], row["line"]) for row in rivals.head(2).to_dict("records"))
        cause = f"site {rivals['name'].iloc[0]!r} is described differently in {first}"
        context.refuse(InputError(second, cause, "Give each site one row, or the two sites different names."))
    sites = sites[~ambiguous].reset_index(drop=True)
    mapped = classify(context, sites["latitude"], sites["longitude"], None, sites["simulated"])
    for key in ("land_cover", "biome", "ecoregion"):
        sites[key] = sites[key].where(sites[key] != ALL, mapped[key])
    if unknown := int((sites["biome"] == ALL).sum()):
        context.note(f"{unknown:,} sites have no biome from their file or a land cover map, so it is 'all'.")
    context.write(Site, sites)
