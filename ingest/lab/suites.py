"""What a burn's channels and record must satisfy. Single samples are checked as they are read."""

from ingest.rules import Rule, Suite

BURN_SUITE: Suite = {
    "burn_channels": [
        Rule("samples", "the channel holds no values", low=1),
        Rule(
            "temperature_k",
            "the air's temperature must lie between 200 and 600 K; check its unit. The default is used",
            low=200,
            high=600,
            keep_row=True,
        ),
        Rule(
            "pressure_hpa",
            "the air's pressure must lie between 100 and 1200 hPa; check its unit. The default is used",
            low=100,
            high=1200,
            keep_row=True,
        ),
    ],
}
