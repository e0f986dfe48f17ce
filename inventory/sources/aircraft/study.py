"""Stores one study's estimates under the keys of its plumes."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.aircraft.estimates import Estimates, splits, summaries
from estimators.aircraft.factors import fit_for_evidence, plume_optics, ratio_units, with_factors
from estimators.aircraft.meret import Meret
from estimators.aircraft.parameters import StudyParameters
from estimators.aircraft.study import estimate_study
from ingest.vocabulary.keys import ALL, mce_class_of
from inventory.pipeline.plugin import StepContext
from inventory.sources.aircraft.campaign import Campaign, describe_plumes
from inventory.sources.aircraft.tables import EnhancementRatio, MeretFit, PlumeRatio, PlumeSample, SampleRatio
from inventory.sources.factors.tables import FactorReport, OpticalReport
from inventory.sources.geography.classify import Atlas
from inventory.warehouse.memory import release_freed_memory
from inventory.warehouse.row import Row

_ROWS_AT_A_TIME = 200_000
_PLUME_ROWS_AT_A_TIME = 125_000  # they are much wider
_KEYS = ["biome", "ecoregion", "season"]
_OF_A_FACTOR = [
    *("plume", "species", "method", "mce", "note", "raw_factor", "ef_g_per_kg", "ef_m2_per_kg"),
    *("ef_se_fraction", "age_se_fraction", "shared_se"),
]
Counted = list[NDArray[np.uint64]]
"""The identities of the samples that are in the evidence."""


class StudyRun:
    """The estimates of one study that has smoke."""

    def __init__(self, context: StepContext, campaign: Campaign, atlas: Atlas, p: StudyParameters) -> None:
        self.context, self.campaign, self.smoke, self.p = context, campaign, campaign.smoke, p.factors
        self.plume, self.track = self.smoke.samples["plume"], campaign.track
        self.plumes = describe_plumes(self.track, self.plume, atlas, campaign.simulated)
        self.plumes["carbon_fraction"] = self.plumes["carbon_fraction"].fillna(self.p.carbon_fraction)
        self.found = estimate_study(self.smoke, campaign.below, p)

    def run(self, counted: Counted) -> None:
        """Write the study's rows. `counted` holds the samples that are in the evidence, and gains these."""
        for text in self.found.notes:
            self._note(text)
        if len(self.found.plumes):
            self._write_evidence(self._write_plumes(counted))
        else:
            self._note("no plume has enough samples for a ratio, so the study gives no factors.")
        for method, estimates in self.found.estimates.items():
            self._write_summaries(method, estimates)
        if self.found.meret:
            self._write_meret(self.found.meret, self.found.estimates["meret"])
        self._write_samples()

    def _note(self, text: str) -> None:
        self.context.note(f"{self.campaign.study}: {text}")

    def _write(self, table: type[Row], rows: pd.DataFrame) -> None:
        rows = rows[[name for name in rows if name in table.model_fields]]
        for start in range(0, len(rows), _ROWS_AT_A_TIME):
            part = rows.iloc[start : start + _ROWS_AT_A_TIME]
            if "plume" in part:
                part = part.assign(plume=part["plume"] + 1)
            self.context.write(
                table, part.assign(study=self.campaign.study, simulated=self.campaign.simulated)
            )

    def _write_by_plume(self, table: type[Row], rows: pd.DataFrame) -> None:
        """Write the rows with their plumes' time, place and keys."""
        time = self.plumes["time"].dt
        facts = self.plumes.assign(fire=time.strftime("plume of %Y-%m-%d %H:%M:%S"), date=time.date)
        for start in range(0, len(rows), _PLUME_ROWS_AT_A_TIME):
            release_freed_memory()
            part = rows.iloc[start : start + _PLUME_ROWS_AT_A_TIME].join(
                facts.drop(columns="carbon_fraction"), on="plume"
            )
            self._write(table, part.assign(mce_class=mce_class_of(part["mce"])))

    def _write_samples(self) -> None:
        rows = self.track.drop(columns=_KEYS, errors="ignore").join(self.found.samples)
        rows = rows.join(self.plumes[[*_KEYS, "region"]], on="plume").assign(flight=self.track["name"])
        mce_class = mce_class_of(rows.get("mce", np.full(len(rows), np.nan)))
        self._write(PlumeSample, rows.assign(mce_class=mce_class, c_total_ppm=rows["carbon_ppm"]))

    def _write_meret(self, result: Meret, estimates: Estimates) -> None:
        fits = result.variants.assign(tracers=", ".join(result.tracers), used=result.variants.index == 0)
        self._write(MeretFit, fits.assign(source_file=_files(self.plumes)))
        points = self.track.loc[estimates.points.index, ["time", "source_file"]]
        points = points.join(estimates.points[["plume", "summarised"]]).astype({"source_file": "category"})
        units, step = ratio_units(self.campaign.quantities), _ROWS_AT_A_TIME // len(estimates.quantities)
        for start in range(0, len(points), step):
            at = np.arange(start, min(start + step, len(points)))
            enr, sd = np.stack([estimates.ratios(name, at) for name in estimates.quantities], axis=-1)
            sample, column = np.nonzero(np.isfinite(enr))
            species = pd.Series(pd.Categorical.from_codes(column, pd.Index(estimates.quantities)))
            rows = (
                points.iloc[start + sample]
                .reset_index(drop=True)
                .assign(species=species, unit=species.map(units))
            )
            self._write(SampleRatio, rows.assign(enr=enr[sample, column], enr_sd=sd[sample, column]))

    def _write_summaries(self, method: str, estimates: Estimates) -> None:
        summarised = np.flatnonzero(estimates.points["summarised"])
        points = estimates.points[["plume", "mce"]].iloc[summarised]
        keys = self.plumes.loc[points["plume"], _KEYS].assign(mce_class=mce_class_of(points["mce"]))
        # Most splits hold the same points as a coarser one, and are summarised once.
        groups: dict[bytes, tuple[int, NDArray[np.intp]]] = {}
        labelled = []
        for labels, rows in splits(keys, ALL):
            number, _ = groups.setdefault(rows.tobytes(), (len(groups), rows))
            own = self.plumes.loc[points["plume"].iloc[rows].unique()]
            facts = {
                "carbon_fraction": own["carbon_fraction"].median(),
                "region": own["region"].iloc[0] if own["region"].nunique() == 1 else ALL,
                "source_file": _files(own),
            }
            labelled.append({"group": number, "method": method, **labels, **facts})
        if labelled:
            table = summaries(estimates, [summarised[rows] for _, rows in groups.values()], self.found.ageing)
            table = table.merge(pd.DataFrame(labelled).rename_axis("split").reset_index())
            self._write(EnhancementRatio, self._with_factors(table.assign(group=table["split"])))

    def _with_factors(self, ratios: pd.DataFrame) -> pd.DataFrame:
        return with_factors(ratios, self.campaign.quantities, self.found.ageing, self.p)

    def _write_plumes(self, counted: Counted) -> pd.DataFrame:
        """Write each plume's ratios, and return those that are fit for the evidence."""
        rows = self.found.plumes.astype({"plume": int, "n": int})
        del self.found.plumes  # the largest frame, which nothing else needs
        release_freed_memory()
        rows = self._with_factors(rows.join(self.plumes["carbon_fraction"], on="plume"))
        identities = self.track["identity"].to_numpy()
        if len(
            repeated := self.plume[np.isin(identities, np.concatenate([identities[:0], *counted]))].unique()
        ):
            self._note(
                f"{len(repeated)} plume(s) are in the evidence under another study, and count only there."
            )
        is_candidate = rows["candidate"] & ~rows["plume"].isin(repeated)
        kept, withheld = fit_for_evidence(rows.loc[is_candidate, _OF_A_FACTOR], self.p)
        counted.append(identities[self.plume.isin(kept["plume"])])
        self._write_by_plume(PlumeRatio, rows.assign(in_evidence=rows.index.isin(kept.index)))
        if withheld:
            self._note(
                f"no factor for {', '.join(withheld)}: often not above background, or too large for its unit."
            )
        if not len(kept) and not len(repeated):
            self._note(
                "no plume ties its ratios to carbon, so there are no factors; see the view plume_ratios."
            )
        return kept

    def _write_evidence(self, kept: pd.DataFrame) -> None:
        if not len(kept):
            return
        shared = {"platform": "aircraft", "method": kept["method"].iloc[0], "grain": "fire", "n": 1}
        self._write_by_plume(OpticalReport, plume_optics(kept, self.smoke).assign(**shared))
        factors = kept[kept["ef_g_per_kg"].notna()].rename(columns={"factor_se": "sd_g_per_kg"})
        self._write_by_plume(FactorReport, factors.assign(below_detection=False, **shared))
        if unplaced := (self.plumes["biome"][kept["plume"].unique()] == ALL).sum():
            self._note(
                f"{unplaced} plume(s) have no biome. Give the source a `biome`, or add a land_cover source."
            )


def _files(rows: pd.DataFrame) -> str:
    return "; ".join(sorted(rows["source_file"].unique()))
