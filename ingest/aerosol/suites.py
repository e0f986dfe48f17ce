"""What a plume must satisfy. A possible value outside the paper's ranges passes, and is flagged later."""

from ingest.aerosol.plumes import REQUIRED
from ingest.rules import LATITUDE, LONGITUDE, Rule, Suite

PLUMES: Suite = {
    "plume_fires": [
        *(Rule(name, f"a plume needs `{name}`", required=True) for name in ("plume", *REQUIRED)),
        Rule("mass_flux_kg_per_m2_s", "the mass flux cannot be negative", low=0),
        Rule("fire_area_km2", "the fire's area must be above 0", low=0, strict_low=True),
        Rule("wind_m_per_s", "the wind must be above 0: the loading divides by it", low=0, strict_low=True),
        Rule("age_min", "the age cannot be negative", low=0),
        Rule("mixing_depth_m", "the mixing depth must be above 0, or blank", low=0, strict_low=True),
        Rule("dpm0_nm", "the fresh diameter must be above 0", low=0, strict_low=True),
        Rule("sigma0", "sigma0 is a geometric standard deviation, from 1 to 10", low=1, high=10),
        Rule("oa_ratio", "aged over fresh organic mass must be above 0", low=0, strict_low=True),
        Rule("bc_fraction", "the black-carbon fraction must lie between 0 and 1", low=0, high=1),
        LATITUDE,
        LONGITUDE,
    ]
}
