"""Drops repeated detections, classifies detections and sites, and groups detections into fires."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from estimators.categories import categories, is_among, joined, replaced
from estimators.fires.grouping import dominant_categories, group_detections, summarise_fires
from estimators.geography.regions import region_categories
from ingest.errors import InputError, at
from ingest.vocabulary.keys import ALL
from inventory.pipeline.plugin import Step, StepContext
from inventory.sources.fires.detections import Span, distinct_spans
from inventory.sources.fires.overlap import overlapped
from inventory.sources.fires.settings import FireSettings
from inventory.sources.fires.tables import (
    DetectionFile,
    DetectionReport,
    Fire,
    FireDetection,
    Site,
    SiteReport,
    StaticReport,
)
from inventory.sources.geography.classify import GEOGRAPHY_TABLES, Atlas, GeographySettings, classify
from inventory.warehouse.row import Row

_Tables = dict[type[Row], pa.Table]
MIXED = "mixed"
# Of two copies of a detection, the one whose source names a biome or an ecoregion is kept.
_FILES = "from store.detection_files order by biome = 'all', ecoregion = 'all', source_file, study, owner"
_PLACE_AND_POWER = ("latitude", "longitude", "frp_mw")
_OF_STRONGEST = ["time", "sensor", "satellite", "daytime", "season", "study", "source_file", "simulated"]
_SITE_REPORTS = (
    "select * exclude (owner) from store.site_reports order by simulated, name, source_file, study, line"
)
_FACTS = ["simulated", "name", "latitude", "longitude", "frp_mw", "land_cover", "biome", "ecoregion"]


def merge_detections(context: StepContext) -> None:
    """Write `fire_detections` and `fires`. Real and simulated detections are handled apart."""
    settings, atlas = context.settings(FireSettings), Atlas(context)
    tally: Counter[str] = Counter()
    for _, files in context.frame(_FILES).groupby("simulated"):
        spans = distinct_spans(context, DetectionReport, StaticReport, files["owner"].tolist())
        classified = (_classified(atlas, span, files, tally) for span in spans)
        for tables in overlapped(_Grouper(settings).add, classified):
            for table, rows in tables.items():
                context.write(table, rows)
    atlas.report()
    _report(context, tally)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """By time, satellite's name, place and power. A fire's id comes from its first row."""
    satellite = rows["satellite"].cat
    by_name = np.argsort(np.argsort(satellite.categories))[satellite.codes]
    keys = pa.table(
        {"time": rows["time"], "satellite": by_name, **{key: rows[key] for key in _PLACE_AND_POWER}}
    )
    order = pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names])
    return rows.take(order.to_numpy()).reset_index(drop=True)


def _classified(atlas: Atlas, span: Span, files: pd.DataFrame, tally: Counter[str]) -> Span:
    rows = span.rows
    tally["repeats"] += span.n_repeats
    file = rows["file"].to_numpy()
    simulated = files["simulated"].to_numpy(bool)[file]
    own = {key: categories(file, files[key]) for key in ("study", "source_file", "biome", "ecoregion")}
    mapped = atlas.categories(rows["latitude"], rows["longitude"], rows["time"], simulated)
    keys = {key: mapped[key].array for key in mapped}
    unmapped, has_no_biome = is_among(keys["land_cover"], [ALL]), is_among(own["biome"], [ALL])
    tally["unmapped"] += int((unmapped & has_no_biome).sum())
    tally["assumed"] += int((unmapped & ~has_no_biome).sum())
    for key in ("biome", "ecoregion"):
        unknown = is_among(keys[key], [ALL])
        both = ~unknown & ~is_among(own[key], [ALL])
        tally[key] += int((np.asarray(keys[key][both]) != np.asarray(own[key][both])).sum())
        keys[key] = replaced(keys[key], unknown, own[key])
    return replace(
        span, rows=rows.drop(columns=["file", "version"]).assign(**(own | keys), simulated=simulated)
    )


class _Grouper:
    """Groups classified spans, which must come in order of time."""

    def __init__(self, settings: FireSettings) -> None:
        self._settings = settings
        self._unfinished: list[pd.DataFrame] = []

    def add(self, span: Span) -> _Tables:
        """The fires that are complete with this span, and their detections."""
        settings, rows = self._settings, joined([*self._unfinished, _in_order(span.rows)])
        group, fire = group_detections(rows, settings.link_km, settings.same_fire_h, settings.overpass_min)
        # A group that later detections could still join waits for the next span.
        recent = (rows["time"] >= span.end - pd.Timedelta(hours=settings.same_fire_h)).to_numpy()
        waits = np.isin(group, group[recent]) & (not span.is_last)
        self._unfinished = [rows[waits]]
        if waits.all():
            return {}
        return _tables(settings, rows[~waits].reset_index(drop=True), group[~waits], fire[~waits])


def _tables(settings: FireSettings, rows: pd.DataFrame, group: np.ndarray, fire: np.ndarray) -> _Tables:
    group, fire = pd.factorize(group)[0], pd.factorize(fire)[0]
    first, first_of_group = (np.flatnonzero(~pd.Index(labels).duplicated()) for labels in (fire, group))
    names = _fire_names(rows.iloc[first])
    strongest = rows["frp_mw"].groupby(fire).idxmax()
    fires = pd.concat(
        [summarise_fires(rows, fire), rows[_OF_STRONGEST].take(strongest).reset_index(drop=True)], axis=1
    )
    for key, otherwise in (("land_cover", ALL), ("biome", MIXED), ("ecoregion", ALL)):
        fires[key] = dominant_categories(
            fire, rows["frp_mw"], rows[key].array, settings.dominant_share, otherwise
        )
    fires["region"] = region_categories(fires["latitude"], fires["longitude"])
    numbered = rows.assign(number=rows.groupby(fire).cumcount() + 1)
    return {
        Fire: _with_text(fires, fire=names, fire_group=names.take(fire[first_of_group][group[first]])),
        FireDetection: _with_text(numbered, fire=names.take(fire)),
    }


def _with_text(rows: pd.DataFrame, **columns: pa.Array) -> pa.Table:
    table = pa.Table.from_pandas(rows, preserve_index=False)
    return pa.table([*table.columns, *columns.values()], [*table.column_names, *columns])


def _fire_names(rows: pd.DataFrame) -> pa.Array:
    """Such as `aqua-20190807T2035-47.9830N-118.6240W`."""
    prefix, satellite = "simulated-" if rows["simulated"].iloc[0] else "", rows["satellite"].cat
    satellites = [prefix + name.lower().replace(" ", "").replace("-", "") for name in satellite.categories]
    which, times = pd.factorize(rows["time"])
    parts = [
        pa.array(satellites).take(satellite.codes.to_numpy()),
        pa.array(times.strftime("%Y%m%dT%H%M").tolist()).take(which),
        pa.array([f"{abs(north):.4f}{'NS'[north < 0]}" for north in rows["latitude"].tolist()]),
        pa.array([f"{abs(east):.4f}{'EW'[east < 0]}" for east in rows["longitude"].tolist()]),
    ]
    return pc.binary_join_element_wise(*parts, "-")


def _report(context: StepContext, tally: Counter[str]) -> None:
    notes = {
        "repeats": "repeat others, or have a better processed version, and are counted once.",
        "unmapped": "have no land cover, so their biome is 'all'. Add a land_cover source, or set biome.",
        "assumed": "have no land cover, so they take their source's biome.",
        "biome": "take their biome from the land cover, which differs from their source's biome.",
        "ecoregion": "take their ecoregion from the maps, which differs from their source's ecoregion.",
    }
    for key, text in notes.items():
        if tally[key]:
            context.note(f"{tally[key]:,} fire detections {text}")


def classify_sites(context: StepContext) -> None:
    """Write `sites`. What the user says of a site stands; the maps fill in the rest."""
    sites = context.frame(_SITE_REPORTS).drop_duplicates(_FACTS)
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
    context.write(Site, sites.assign(region=mapped["region"]))


STEPS = [
    Step(
        name="fires",
        run=merge_detections,
        reads=[DetectionReport, StaticReport, DetectionFile, *GEOGRAPHY_TABLES],
        writes=[FireDetection, Fire],
        settings=[FireSettings, GeographySettings],
    ),
    Step(
        name="sites",
        run=classify_sites,
        reads=[SiteReport, *GEOGRAPHY_TABLES],
        writes=[Site],
        settings=[GeographySettings],
    ),
]
