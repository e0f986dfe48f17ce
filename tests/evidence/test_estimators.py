import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from estimators.evidence.lab_to_field import fit_on_mce
from estimators.evidence.studies import one_name_per_study, superseded_by

COMPILED = {
    "selimovic18": {"doi.org/10.5194/acp-18-2929-2018"},
    "selimovic2018": {"10.5194/acp-18-2929-2018"},
    "stockwell16": {"10.1/nepal"},
    "stockwell16_peat": {"10.1/peat"},
    "goode00": {"10.1/review"},
    "radke91": {"10.1/review"},
}


@pytest.mark.parametrize(
    ("study", "dois", "same"),
    [
        ("Selimovic et al. 2018", set(), {"selimovic18", "selimovic2018"}),
        ("selimovic2018_fires", set(), {"selimovic18", "selimovic2018"}),
        ("firelab", {"https://doi.org/10.5194/ACP-18-2929-2018"}, {"selimovic18", "selimovic2018"}),
        ("selimovic2018_other", {"10.1/other"}, set()),
        ("selimovic2019", set(), set()),
        ("stockwell2016_fires", set(), {"stockwell16"}),
        ("stockwell2016_peat", set(), {"stockwell16_peat"}),
        ("goode2000", {"10.1/own"}, {"goode00"}),
        ("a_review", {"10.1/review"}, set()),
    ],
)
def test_which_compiled_studies_are_the_users(study, dois, same):
    names = one_name_per_study({study: dois}, COMPILED)
    assert {name for name, shown in names.items() if shown == study} == {study, *same}


def test_users_studies_merge_by_doi_alone():
    names = one_name_per_study({"lab20_a": set(), "lab20_b": set(), "x": {"10.1/z"}, "y": {"10.1/z"}}, {})
    assert names == {"lab20_a": "lab20_a", "lab20_b": "lab20_b", "x": "x", "y": "x"}


def test_the_finest_account_counts_in_any_order():
    reports = pd.DataFrame(
        [
            ("a.csv", "fire", 0, "peat", "f1", None),
            ("b.csv", "fire", 0, "peat", "f2", None),
            ("c.csv", "fire", 0, "peat", "f1", "a.csv"),
            ("neiva", "fuel", 1, "peat", "mean", "a.csv"),
            ("neiva", "fuel", 1, "dung", "mean", None),
            ("built-in", "fuel", 2, "dung", "table", "neiva"),
        ],
        columns=["source_file", "grain", "distance", "biome", "fire", "expected"],
    ).assign(study="s", simulated=False, species="CO", mce=np.nan, ef=1.0)
    for seed in range(5):
        shuffled = reports.sample(frac=1, random_state=seed)
        assert list(superseded_by(shuffled, ["species"], "ef").fillna("")) == list(
            shuffled["expected"].fillna("")
        )


@pytest.mark.parametrize("seed", range(5))
def test_the_regression_agrees_with_statsmodels(seed):
    rng = np.random.default_rng(seed)
    mce = rng.uniform(0.85, 0.98, 12)
    values = 80 * (1 - mce) + rng.normal(0, 0.5, 12)
    peer = sm.OLS(values, sm.add_constant(mce)).fit()
    fit, predicted = fit_on_mce(mce, values), peer.get_prediction([1, 0.912])
    assert (fit.a, fit.b, fit.r2) == pytest.approx((*peer.params, peer.rsquared))
    assert (fit.at(0.912).value, fit.at(0.912).se) == pytest.approx((predicted.predicted[0], predicted.se[0]))


def test_too_few_fires_give_no_fit():
    assert fit_on_mce([0.9, 0.95, np.nan], [1, 2, 3]) is None and fit_on_mce([0.9] * 4, [1, 2, 3, 4]) is None
