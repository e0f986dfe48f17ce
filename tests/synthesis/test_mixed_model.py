import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from estimators.synthesis.mixed_model import MixedModel, Term


def test_agrees_with_statsmodels_reml():
    rng = np.random.default_rng(3)
    study = np.repeat(np.arange(12), rng.integers(1, 7, 12))
    x = rng.normal(size=len(study))
    y = 1.5 + 0.8 * x + rng.normal(0, 0.6, 12)[study] + rng.normal(0, 0.3, len(study))
    data = pd.DataFrame({"quantity": 0, "study": study, "row": range(len(y)), "x": x, "y": y, "level": 1.0})
    peer = smf.mixedlm("y ~ x", data, groups="study").fit(reml=True, method="powell", ftol=1e-12)

    terms = [
        Term("slope", ("quantity",), "x", 100.0, prior_dof=np.inf),
        Term("study", ("quantity", "study"), "level", 0.5, prior_dof=0),
        Term("residual", ("quantity", "row"), "level", 0.5, prior_dof=0),
        Term("nothing_shared", (), "level", 1e-6, prior_dof=np.inf),
    ]
    targets = pd.DataFrame({"quantity": 0, "study": 12, "row": len(y), "x": [0.0, 1.0], "level": [1.0, 0.0]})
    ours = MixedModel(data.assign(known_variance=0.0), targets, terms, iterations=60)

    fixed = ["level", "slope"]
    assert ours.effect(fixed, targets=True) == pytest.approx(peer.fe_params.to_numpy(), rel=1e-3)
    assert np.sqrt(ours.error_variance(fixed)) == pytest.approx(peer.bse_fe.to_numpy(), rel=0.02)
    assert ours.variance(["study"])[0] == pytest.approx(peer.cov_re.iloc[0, 0], rel=1e-3)
    assert ours.variance(["residual"])[0] == pytest.approx(peer.scale, rel=1e-3)
    assert ours.effect(["study"]) == pytest.approx([peer.random_effects[k].iloc[0] for k in study], abs=1e-3)


def test_shared_effects_agree_with_the_dense_solution():
    rng = np.random.default_rng(4)
    rows = pd.DataFrame({"quantity": rng.integers(0, 4, 40), "study": rng.integers(0, 6, 40), "level": 1.0})
    rows = rows.assign(y=rng.normal(size=40), known_variance=rng.uniform(0.1, 0.5, 40))
    terms = [Term("own", ("quantity", "study"), "level", 0.4), Term("shared", ("study",), "level", 0.7)]
    ours = MixedModel(rows, rows[["quantity", "study", "level"]], terms, iterations=0)

    quantity, study = (rows[key].to_numpy()[:, None] == rows[key].to_numpy() for key in ("quantity", "study"))
    kernel = 1e5 * quantity + 0.4**2 * (quantity & study) + 0.7**2 * study
    gain = kernel @ np.linalg.inv(kernel + np.diag(rows["known_variance"]))
    every = ["level", "own", "shared"]
    assert ours.effect(every, targets=True) == pytest.approx(gain @ rows["y"], abs=1e-4)
    assert ours.error_variance(every) == pytest.approx(np.diag(kernel - gain @ kernel), abs=1e-3)
