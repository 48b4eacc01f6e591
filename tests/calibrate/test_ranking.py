import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold, cross_val_predict

import coretie

RANDOM = np.random.default_rng(0)
TABLE = pd.DataFrame({"u": RANDOM.uniform(1, 9, 50), "v": RANDOM.uniform(1, 9, 50)}).assign(
    y=lambda t: 2 * t.u**1.5 * RANDOM.lognormal(0, 0.02, 50)
)


def test_the_true_form_and_predictor_come_first():
    ranked = coretie.rank("regression", TABLE, columns={"x": ["u", "v"]})
    assert ranked.best.form in ("power", "quadratic") and "u" in ranked.candidates[0]["columns"].values()
    assert {entry["columns"].get("x") for entry in ranked.candidates[-4:]} == {"v"}
    linear = next(entry for entry in ranked.candidates if (entry["form"], entry["columns"]) == ("linear", {"x": "u"}))
    peer = cross_val_predict(LinearRegression(), TABLE[["u"]], TABLE.y, cv=KFold(5))
    assert linear["rmse"] == pytest.approx(np.sqrt(np.mean((peer - TABLE.y) ** 2)))


def test_ranked_on_volve_a_and_tested_on_bt2(volve):
    def core(well, shifts):
        return coretie.Source(
            volve / f"core/15-9-19-{well}_RCA.xls",
            logs=volve / f"cpi/15_9-19_{well}_CPI.las",
            tops=volve / "tops/Volve_well_picks_modified.csv",
            shifts={str(run): f"{shift}m" for run, shift in enumerate(shifts, 1)},
            columns={"k": "Kl, hor"},
            settings={"depth_unit": "m"},
        )

    best = coretie.rank(
        "perm-porosity", core("A", [1.6, 0, 0.6, 0.8, -0.2, 0, 0.2]), where="zone == 'Hugin Fm. VOLVE'"
    ).best
    assert set(best.samples["well"]) == {"15/9-19 A"} and best.form == "smooth"
    plugs = coretie.fit("perm-porosity", core("BT2", [0.6, -1.1, -1.4, -2.0]))
    depth, k = (plugs.sample_column(name)[plugs.used()] for name in ("depth", "k"))
    curves = coretie.apply(volve / "cpi/15_9-19_BT2_CPI.las", best, want="PERM", realizations=1000).curves
    low, middle, high = (np.interp(depth, curves.DEPTH, curves[name]) for name in ("PERM_LO", "PERM", "PERM_HI"))
    assert len(k) == 130 and np.sqrt(np.mean(np.log10(middle / k) ** 2)) < 0.67
    assert 0.75 <= np.mean((k >= low) & (k <= high)) <= 0.88
