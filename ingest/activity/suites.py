"""What a row of activity must satisfy."""

from ingest.rules import LATITUDE, LONGITUDE, Rule, Suite

ACTIVITY: Suite = {
    "activity_reports": [
        *(
            Rule(name, f"activity needs `{name}`", required=True)
            for name in ("date", "latitude", "longitude", "dry_matter_kg")
        ),
        LATITUDE,
        LONGITUDE,
        Rule("dry_matter_kg", "dry matter lies from 0 to 1e14 kg, 20 years of the world's fires", 0, 1e14),
        Rule("area_m2", "the area cannot be negative", low=0),
        Rule("oc_kg", "OC cannot be negative; the row feeds no plume", low=0, keep_row=True),
        Rule("bc_kg", "BC cannot be negative; the row feeds no plume", low=0, keep_row=True),
    ]
}
