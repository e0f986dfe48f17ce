"""What reported factors and optical properties must satisfy. The bounds are physical, not statistical."""

from ingest.factors.optics import NO_UNIT, PAIR_PROPERTIES, PER_KG_PROPERTIES, PER_KG_UNIT, PROPERTIES
from ingest.rules import Rule, Suite
from ingest.vocabulary.keys import PLATFORMS

LOWEST_MCE = 0.3
"""Well under the most smouldering fires on record, such as peat and charcoal kilns."""

CO2_RANGE_G_PER_KG = (50, 3667)
HIGHEST_G_PER_KG = 1000

_REPORT = (
    Rule(
        "mce",
        f"MCE must lie between {LOWEST_MCE} and 1; check for a lost decimal point or a percentage",
        low=LOWEST_MCE,
        high=1,
        keep_row=True,
    ),
    Rule("n", "the number of fires must be at least 1", low=1, keep_row=True),
    Rule("platform", f"the platform must be one of {', '.join(PLATFORMS)}", allowed=PLATFORMS),
    Rule("latitude", "latitude must lie between -90 and 90", low=-90, high=90, keep_row=True),
    Rule("longitude", "longitude must lie between -180 and 180", low=-180, high=180, keep_row=True),
)
_NEGATIVE_SD = "a standard deviation cannot be negative"

SUITE: Suite = {
    "factor_reports": (
        Rule(
            "ef_g_per_kg",
            "CO2 must lie between 50 g/kg and the 3667 g/kg of pure carbon; check the unit",
            low=CO2_RANGE_G_PER_KG[0],
            high=CO2_RANGE_G_PER_KG[1],
            where="species == 'CO2'",
        ),
        Rule(
            "ef_g_per_kg",
            "a factor must lie between 0 and 1000 g/kg; check the unit, and leave missing values empty",
            low=0,
            high=HIGHEST_G_PER_KG,
            where="species != 'CO2'",
        ),
        Rule("sd_g_per_kg", _NEGATIVE_SD, low=0, keep_row=True),
        Rule("detection_limit_g_per_kg", "a detection limit cannot be negative", low=0, keep_row=True),
        *_REPORT,
    ),
    "optical_reports": (
        Rule("value", "an optical property needs a value", required=True),
        Rule("property", f"the property must be one of {', '.join(PROPERTIES)}", allowed=PROPERTIES),
        Rule("unit", f"absorption and scattering must be in {PER_KG_UNIT}", allowed=(PER_KG_UNIT, NO_UNIT)),
        Rule(
            "wavelength_nm",
            "this property needs a wavelength; name it like Babs_870 or SSA_405",
            required=True,
            where=f"property not in {list(PAIR_PROPERTIES)}",
        ),
        Rule(
            "value",
            "absorption, scattering and their ratios cannot be negative",
            low=0,
            where=f"property in {[*PER_KG_PROPERTIES, 'absorption_ratio']}",
        ),
        Rule("value", "single-scattering albedo must lie between 0 and 1", 0, 1, where="property == 'ssa'"),
        Rule(
            "value",
            "an Angstrom exponent must lie between -2 and 15",
            -2,
            15,
            where="property in ['aae', 'sae']",
        ),
        Rule("sd", _NEGATIVE_SD, low=0, keep_row=True),
        *_REPORT,
    ),
}
