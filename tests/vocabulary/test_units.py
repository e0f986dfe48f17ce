import pytest

from ingest.vocabulary.units import convert, find_unit

SPELLINGS = {
    "ppm": ["ppmv", "PPM", "µmol/mol", "umol mol-1", "μmol mol⁻¹", "micromoles/mole", "ΜMOL/MOL"],
    "ppb": ["ppbV", "nmol mol-1", " ppb\N{NO-BREAK SPACE}"],
    "ug/m3": ["µg m-3", "ug/m^3", "µg/m³", "UG/M3", "ug sm-3", "ug stdm-3", "ug std m-3", "ug_per_m3"],
    "ng/m3": ["ng/std m3", "ng/std. m3", "ng m**-3"],
    "1/Mm": ["Mm-1", "Mm^-1", "Mm-1 STP", "/Mm", "Mm⁻¹"],
    "1/cm3": ["#/cm3", "cm-3", "# cm-3", "#/cm^3 at 1013.25 hPa and 273.15 K"],
    "g/kg": ["g kg-1", "g kg−1", "G/KG", "g_per_kg", "g/kg dry matter", "g/kg DM", "g·kg-1", "g.kg-1"],
    "m2/kg": ["m2 kg-1", "m²/kg"],
    "kg/m2/s": ["kg m-2 s-1", "kg/(m2 s)", "kg_per_m2_s"],
    "m/s": ["m s-1", "m s**-1"],
    "degC": ["°C", "degrees Celcius", "deg C", "℃"],
    "deg": ["degrees_north", "Degs"],
}


@pytest.mark.parametrize(("name", "spellings"), SPELLINGS.items())
def test_spellings(name, spellings):
    assert {text: getattr(find_unit(text), "name", None) for text in spellings} == dict.fromkeys(
        spellings, name
    )


@pytest.mark.parametrize(
    "text", ["", "mw", "MM", "mm-1", "1/MM", "MG", "arbppt", "ugC/m3", "ppbC", "G", "CO"]
)
def test_doubtful_spellings_are_unknown(text):
    assert find_unit(text) is None


def test_standard_volumes_are_marked():
    assert find_unit("ug sm-3").at_stp
    assert not find_unit("ug m-3").at_stp


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (1, "MW", "mW", 1e9),
        (1, "Mm", "mm", 1e9),
        (1, "Mg", "mg", 1e9),
        (0.04, "%", "ppm", 400),
        (1, "1/km", "Mm-1", 1000),
        (212, "°F", "°C", 100),
        (300, "K", "degC", 26.85),
        (36, "km/h", "m/s", 10),
        (100, "ha", "km2", 1),
    ],
)
def test_conversions(value, source, target, expected):
    assert convert(value, source, target) == pytest.approx(expected)


def test_powers_of_ten_are_exact():
    assert convert([1, 2.5], "ppm", "ppb").tolist() == [1000, 2500]


@pytest.mark.parametrize("target", ["ug/m3", "g/kg", "furlong"])
def test_other_dimensions_are_refused(target):
    with pytest.raises(ValueError, match=target):
        convert(1, "ppb", target)
