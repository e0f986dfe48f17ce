import numpy as np
import pytest

approx = pytest.approx


def test_properties_come_back_and_ssa_stays_within_bounds(bench):
    fires = [(0.80, 1.0, 6.0), (0.90, 0.95, 3.0), (0.94, 0.7, 1.5), (0.98, 0.25, -0.5)]
    optics = [{"mce": mce, "property": "ssa", "wavelength_nm": 870.0, "value": ssa} for mce, ssa, _ in fires]
    optics += [{"mce": mce, "property": "aae", "value": aae} for mce, _, aae in fires]
    optics += [
        {**row, "ecoregion": "x", "season": "summer", "study": "b", "biome": "peat"} for row in optics[:1]
    ]
    rows = bench.run(optics=optics).frame("from optical_properties")
    ssa = rows[rows["property"] == "ssa"]
    assert ssa.eval("0 <= low <= value <= high <= 1").all()
    assert ("x", "summer") in set(zip(ssa["ecoregion"], ssa["season"], strict=True))
    own = rows[rows["biome"] == "savanna"].set_index(["property", "mce_class"])["value"]
    assert own["aae", "all"] == approx(2.5) and own["ssa", "all"] == approx(0.725, abs=0.03)
    assert own["ssa", "smoldering"] > own["ssa", "mixed"] > own["ssa", "flaming"]
    assert "aae" not in set(rows.loc[rows["biome"] == "peat", "property"])


def test_near_wavelengths_pool_unless_one_study_has_both(bench):
    def absorption(study, wavelength, value):
        return {"study": study, "property": "absorption", "wavelength_nm": wavelength, "value": value}

    given = [("a", 401, 4.0), ("b", 405, 6.0), ("a", 870, 1.0), ("a", 875, 0.9)]
    bench.run(optics=[absorption(*row) for row in given])
    rows = bench.frame("from optical_properties where biome = 'savanna'")
    at_401, at_405, at_870, at_875 = rows["value"]
    assert at_401 == at_405 == approx(5.0, rel=0.02) and at_875 / at_870 == approx(0.9)
    assert 1.0 <= at_870 < 5.0 / 4.0  # study a reads low at 401 nm, and part of that is put down to the study
    assert rows["n_studies"].tolist() == [2, 2, 1, 1]
    assert np.isnan(rows["mce"]).all()
