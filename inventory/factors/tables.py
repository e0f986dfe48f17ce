"""The evidence. Sources and estimators write the `*_reports` tables; the `evidence` step merges them."""

import datetime as dt

from inventory.warehouse.row import Row, column


class Report(Row):
    """What a reported factor and a reported optical property have in common."""

    study: str = column("The study that measured it")
    platform: str = column("lab, aircraft, ground, field, satellite or compilation")
    method: str | None = column("The estimator that gave the value; NULL where it was reported to us")
    grain: str = column("What a row covers: fire (one fire or plume), fuel (a mean per fuel) or study")
    fire: str = column("The fire, burn or mean that the row describes")
    fuel: str | None = column("What burned")
    biome: str = column("Biome, or another kind of source such as cooking; 'all' if not split or not known")
    ecoregion: str = column("Ecoregion; 'all' if not split or not known")
    season: str = column("Local season; 'all' if not split or not known")
    date: dt.date | None = column("Day of the fire")
    latitude: float | None = column("Degrees north")
    longitude: float | None = column("Degrees east, -180 to 180")
    mce: float | None = column("Modified combustion efficiency: excess CO2 over excess CO2 + CO, in moles")
    n: int | None = column("Number of fires behind the row")
    scale_se_fraction: float | None = column(
        "Relative standard error that the study's rows share, so that averaging does not reduce it"
    )
    note: str | None = column("Anything assumed, converted or flagged")
    source_file: str = column("The file that the row came from")
    line: int | None = column("Line of the source file")
    simulated: bool = column("True for simulated data, which never reach recommended factors or exports")


class Factor(Report):
    """An emission factor."""

    species: str = column("Species, as named in the species view")
    ef_g_per_kg: float | None = column("Emission factor, g per kg of dry matter burned; NOx as NO")
    sd_g_per_kg: float | None = column("Standard deviation among the row's fires, or a single fire's error")
    below_detection: bool = column("True if it was looked for and not found; the factor is then NULL")
    detection_limit_g_per_kg: float | None = column("The limit that the factor lies below, where stated")


class Optic(Report):
    """An optical property."""

    property: str = column(
        "absorption, scattering, brown_carbon_absorption or black_carbon_absorption (m2/kg); ssa; "
        "aae or sae (Angstrom exponents of absorption and scattering); absorption_ratio"
    )
    wavelength_nm: float | None = column("Wavelength; NULL for properties of a pair of wavelengths")
    value: float = column("The property's value")
    sd: float | None = column("Standard deviation among the row's fires, or a single fire's error")
    unit: str = column("Unit of the value; 1 if it has none")


class FactorReport(Factor, table=True):
    """Every emission factor that a source reported or an estimator gave, a study's duplicates included."""

    __tablename__ = "factor_reports"

    species_id: str | None = column("InChI or other id of a species that only its source defines")


class OpticalReport(Optic, table=True):
    """Every optical property that a source reported or an estimator gave."""

    __tablename__ = "optical_reports"


class MeasuredFactor(Factor, table=True):
    """The factor reports, with one name per study and species."""

    __tablename__ = "measured_factors"

    superseded_by: str | None = column("The file with a finer account of the same study; NULL if none")


class MeasuredOptic(Optic, table=True):
    """The optical reports, with one name per study."""

    __tablename__ = "measured_optics"

    superseded_by: str | None = column("The file with a finer account of the same study; NULL if none")


class SpeciesFacts(Row):
    """What is known of a species."""

    species: str = column("Species, as named in the species view")
    name: str = column("Name in words")
    formula: str | None = column("Molecular formula")
    molar_mass_g_per_mol: float | None = column("Molar mass; NULL for particle mass")
    carbon_atoms: float | None = column("Carbon atoms per molecule")
    category: str = column("inorganic_gas, methane, organic_gas (non-methane), particle or total (a sum)")
    species_id: str | None = column("InChI, or NEIVA's label where there is none")


class SpeciesDefinition(SpeciesFacts, table=True):
    """Species outside the vocabulary that a source defines for itself, as NEIVA does."""

    __tablename__ = "species_definitions"


class Species(SpeciesFacts, table=True):
    """The vocabulary, the config's species and the sources' own, one row each."""

    __tablename__ = "species"

    origin: str = column("Who defined it: vocabulary (built in, or in the config) or source")


class SpeciesAlias(Row, table=True):
    """Other names of each species."""

    __tablename__ = "species_aliases"

    alias: str = column("A name, formula, instrument column or id")
    species: str = column("Species, as named in the species view")


class StudyCitation(Row, table=True):
    """Citations of the studies that a source brings along, as NEIVA and the built-in tables do."""

    __tablename__ = "study_citations"

    study: str = column("The study that measured it")
    citation: str | None = column("How to cite the study")
    doi: str | None = column("The study's DOI")


class Study(Row, table=True):
    """One row per study, under the name that the evidence uses."""

    __tablename__ = "studies"

    study: str = column("The study that measured it")
    citation: str | None = column("How to cite the study")
    doi: str | None = column("The study's DOI")
    other_names: str | None = column("Names under which the same study also arrived")
    simulated: bool = column("True for simulated data, which never reach recommended factors or exports")


class OfOneQuantity(Row):
    """What a study's fires say of one quantity."""

    study: str = column("The study that measured it")
    quantity: str = column("A species, or an optical property with its wavelength, as absorption_870 or aae")
    unit: str = column("Unit of the quantity; 1 if it has none")
    grain: str = column("What the points are: fire (single fires), fuel (means per fuel) or study")
    n: int = column("Points used")
    simulated: bool = column("True for simulated data, which never reach recommended factors or exports")


class MceFit(OfOneQuantity, table=True):
    """Regressions on MCE."""

    __tablename__ = "mce_fits"

    form: str = column("linear: a + b * MCE; power: a * MCE ^ b, fitted in logarithms")
    a: float = column("Intercept, or the power law's factor")
    b: float = column("Slope, or the power law's exponent")
    r2: float | None = column("Share of the variance explained, in logarithms for a power law")
    mce_min: float = column("Lowest MCE fitted")
    mce_max: float = column("Highest MCE fitted")


class LabToField(OfOneQuantity, table=True):
    """Lab studies carried to field conditions."""

    __tablename__ = "lab_to_field"

    biome: str = column("The biome whose fuels were used; 'all' for every fire of the study")
    method: str = column("mce_regression (preferred), mean, mean_near_field_mce or ratio_to_co")
    field_mce: float = column("The MCE of the wildfires aimed at")
    value: float | None = column("The estimate for the field; NULL if the method gives no physical value")
    se: float | None = column("Its standard error")
    note: str | None = column("Why to distrust it")
