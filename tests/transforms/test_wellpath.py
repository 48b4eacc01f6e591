import numpy as np
import pandas as pd
import pytest

from transforms.equations.wellpath import true_vertical_depth


def test_a_circular_arc_between_stations():
    radius, depth = 600.0, np.array([-1, 0, 123.4, 500, 900, 901])
    md = np.array([0, 450, 900.0])
    found = true_vertical_depth(depth, md, np.degrees(md / radius), np.full(3, 40.0), 0)
    assert found == pytest.approx([np.nan, *radius * np.sin(depth[1:-1] / radius), np.nan], nan_ok=True)


@pytest.mark.parametrize("well", ["15-9-19-A", "15-9-19-BT2", "15-9-F-12"])
def test_volve_surveys_give_their_own_tvd(volve, well):
    table = pd.read_csv(volve / "surveys/VOLVE_15-9_Surveys.csv").query("WELL_NAME == @well")
    md, inc, azi, tvd = table.iloc[:, :4].to_numpy().T
    assert true_vertical_depth(md, md, inc, azi, tvd[0]) == pytest.approx(tvd, abs=0.2)
