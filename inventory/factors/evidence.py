"""The step that merges all reports into the evidence, with one name per study and species."""

from collections.abc import Sequence

import pandas as pd

from estimators.evidence.studies import one_name_per_study, superseded_by
from ingest.vocabulary.species import Vocabulary, fold
from inventory.audit.tables import ConfiguredSource
from inventory.factors.tables import (
    FactorReport,
    MeasuredFactor,
    MeasuredOptic,
    OpticalReport,
    Species,
    SpeciesAlias,
    SpeciesDefinition,
    SpeciesFacts,
    Study,
    StudyCitation,
)
from inventory.plugin import Step, StepContext

# How far a kind's numbers stand from the measurement. The user's own files and estimators are at 0.
_DISTANCE = {"neiva": 1, "published": 2}
_FACTS = [name for name in SpeciesFacts.model_fields if name != "owner"]
_SAME_CHANNEL_NM = 25  # one instrument's 401 nm is also reported as 405


def _distance(owner: pd.Series) -> pd.Series:
    return owner.map(lambda name: _DISTANCE.get(name.partition(":")[0], 0)).astype(int)


def _write_species(context: StepContext) -> dict[str, str]:
    """Write the species and their aliases, and return the name that each source-defined id goes by."""
    vocabulary: Vocabulary = context.species
    rows = [
        {**{fact: getattr(entry, fact) for fact in _FACTS}, "origin": "vocabulary"} for entry in vocabulary
    ]
    aliases = {fold(text): (text, entry.species) for entry in vocabulary for text in entry.spellings}
    defined = context.frame("select * from store.species_definitions order by species, species_id, owner")
    # NEIVA's name wins, so that adding a file renames nothing.
    defined = defined.iloc[(-_distance(defined["owner"])).argsort(kind="stable")]
    names: dict[str, str] = {}
    for row in defined[_FACTS].astype(object).where(defined[_FACTS].notna(), None).to_dict("records"):
        identity = row["species_id"] or row["species"]
        if identity not in names:
            name = row["species"] if fold(row["species"]) not in aliases else f"{row['species']} [{identity}]"
            names[identity] = name
            rows.append({**row, "species": name, "origin": "source"})
        for text in (names[identity], identity, row["species"]):
            aliases.setdefault(fold(text), (text, names[identity]))
    context.write(Species, pd.DataFrame(rows))
    context.write(SpeciesAlias, pd.DataFrame(aliases.values(), columns=["alias", "species"]))
    return names


def _write_studies(context: StepContext) -> dict[str, str]:
    """Write the studies, and return the name that each goes by."""
    accounts = context.frame(
        """
        with reported as (
            select owner, study, simulated from store.factor_reports
            union select owner, study, simulated from store.optical_reports
        )
        select kind as owner, study, citation, doi, simulated from store.sources
        where not list_contains($1, kind)
        union select owner, study, citation, doi, false from store.study_citations
        union select owner, study, null, null, simulated from reported
        order by all
        """,
        [list(_DISTANCE)],
    )
    accounts = accounts.assign(distance=_distance(accounts["owner"])).sort_values("distance", kind="stable")
    real = accounts[~accounts["simulated"].astype(bool)]
    own, compiled = (
        {str(study): set(group["doi"].dropna()) for study, group in part.groupby("study")}
        for part in (real[real["distance"] == 0], real[real["distance"] > 0])
    )
    names = one_name_per_study(own, compiled)
    accounts["shown"] = accounts["study"].map(lambda study: names.get(study, study))
    rows = [
        {
            "study": study,
            "citation": next(iter(group["citation"].dropna()), None),
            "doi": next(iter(group["doi"].dropna()), None),
            "other_names": ", ".join(sorted(set(group["study"]) - {study})) or None,
            "simulated": group["simulated"].all(),
        }
        for study, group in accounts.groupby("shown")
    ]
    context.write(Study, pd.DataFrame(rows))
    return names


def _merged(
    reports: pd.DataFrame, studies: dict[str, str], quantity: Sequence[str], value: str
) -> pd.DataFrame:
    renamed = reports["study"].mask(~reports["simulated"], reports["study"].replace(studies))
    reports = reports.assign(study=renamed, distance=_distance(reports["owner"]))
    return reports.assign(superseded_by=superseded_by(reports, quantity, value)).drop(
        columns=["owner", "distance"]
    )


def _merge_evidence(context: StepContext) -> None:
    species, studies = _write_species(context), _write_studies(context)
    order = "order by study, source_file, fire, line"
    factors = context.frame(f"select * from store.factor_reports {order}, species")
    factors["species"] = (
        factors.pop("species_id").astype(object).map(species).combine_first(factors["species"])
    )
    factors = _merged(factors, studies, ["species"], "ef_g_per_kg")
    context.write(MeasuredFactor, factors)
    optics = context.frame(f"select * from store.optical_reports {order}, property, wavelength_nm")
    optics["channel"] = (optics["wavelength_nm"] / _SAME_CHANNEL_NM).round()
    context.write(
        MeasuredOptic, _merged(optics, studies, ["property", "channel"], "value").drop(columns="channel")
    )
    if n_superseded := int(factors["superseded_by"].notna().sum()):
        context.note(f"{n_superseded} factors repeat a finer account of their study: see superseded_factors")


EVIDENCE = Step(
    "evidence",
    _merge_evidence,
    reads=(FactorReport, OpticalReport, SpeciesDefinition, StudyCitation, ConfiguredSource),
    writes=(MeasuredFactor, MeasuredOptic, Species, SpeciesAlias, Study),
    always=True,
)
