"""Fields that go through init and run untouched, held against their own picks; and one well told in many ways."""

import re
import tomllib
from pathlib import Path

import lasio
import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import coretie
from coretie import Source

FOOT = 0.3048


def drafted_and_run(cli, folder, added, zones=""):
    cli("init field", folder)
    path = Path("field/project.toml")
    text = path.read_text(encoding="utf-8").replace("[settings]", f"[settings]\n{added}")
    path.write_text(text + zones, encoding="utf-8")
    assert "columns" not in text
    return coretie.run(path)


def test_norne(cli, data, root):
    example = tomllib.loads((root / "examples/norne.toml").read_text(encoding="utf-8"))
    ran = drafted_and_run(cli, data / "norne", "phi_cutoff = 0.1", f"zones = {example['apply']['zones']}")
    found = ran.applied.summary.set_index(["well", "zone"])
    # Vertical thickness by the picks' own TVD, and hydrocarbon pore thickness from PHIF and SW.
    for well, figures in {
        "6608/10-B-4 AH": [36.5, 5.53, 46.8, 9.45, 59.9, 10.71],
        "6608/10-C-3 H": [28.4, 3.65, 50.3, 9.24, 61.2, 8.59],
    }.items():
        own = found.loc[well].loc[example["apply"]["zones"], ["gross", "hcpt"]]
        assert own.to_numpy().ravel().tolist() == approx(figures, rel=0.01)
    assert [note.text for note in ran.notes if note.level == "serious"] == []
    drafted = tomllib.loads(Path("field/project.toml").read_text(encoding="utf-8"))
    assert {name: Path(own["logs"]).name for name, own in drafted["wells"].items()} == {
        name: own["logs"] for name, own in example["wells"].items()
    }


def test_northern_lights(cli, data):
    folder = data / "northern_lights"
    ran = drafted_and_run(cli, folder, 'depth_unit = "m"')
    assert not ran.transforms  # its table of logs is no core
    gross = ran.applied.summary.set_index("zone").gross
    picks = pd.read_csv(next(folder.glob("*picks*")), encoding="latin-1").dropna()
    thickness = dict(zip(picks.iloc[:, 0], np.diff(picks.iloc[:, 2]), strict=False))
    for zone in ("Drake 1", "Cook 2", "Cook 1", "Burton", "Johansen Fm. 4", "Johansen Fm. 1", "Amundsen"):
        assert gross[zone] == approx(thickness[zone], abs=0.2)
    logs = pd.read_csv(next(folder.glob("Eos*")), encoding="latin-1").query("2702 <= DEPTH < 2741")
    assert ran.applied.summary.set_index("zone").phi["Johansen Fm. 4"] == approx(logs.PHIT.mean(), rel=1e-3)


def test_a_horizontal_well(cli, data):
    added = 'depth_unit = "m"\nrho_matrix = 2.65\nrho_fluid = 1\nrw = 0.05\nm = 2\nn = 2'
    ran = drafted_and_run(cli, data / "p11", added)
    (row,) = ran.applied.summary.itertuples()
    logs = lasio.read(next((data / "p11").glob("*.las"))).df()
    survey = pd.read_csv(next((data / "p11").glob("*.csv")))
    drop = np.cos(np.radians(np.interp(logs.index, survey.DEPTH, survey.DEVI))) * 0.1
    phi = np.clip((2.65 - logs.BDCFM) / 1.65, 0, 1)
    sw = np.minimum(1, np.sqrt(0.05 / (phi**2 * logs.RPCEHM)))
    assert row.gross == approx(drop.sum(), rel=0.005)
    assert row.hcpt == approx(np.nansum(drop * phi * (1 - sw)), rel=0.005)


def test_init_tells_each_sheet_and_keeps_one_wells_tops_from_the_others(cli, root):
    wells = root / "fixtures" / "wells"
    told = cli.json("init one", wells / "log.las", wells / "well.xlsx")["files"]
    assert [own["what"] for own in told] == ["logs", "tops", "survey"] and told[2]["wells"] == ["Alder-1"]
    cli("init two", wells / "log.las", wells / "birch.las", wells / "tops_nested.csv")
    assert not re.search(r"(?m)^tops", Path("two/project.toml").read_text(encoding="utf-8"))


# A straight hole at 60°, whose rig floor is 30 m above sea level.
MD = 3000.25 + 0.5 * np.arange(80)
AS = {"MD": lambda md: md, "TVD": lambda md: md / 2, "TVDSS": lambda md: md / 2 - 30}
PHI, SW = 0.2 + 0.1 * np.sin(MD), 0.4 + 0.3 * np.cos(MD / 3)
PICKS = {"Upper": (3005, 3020), "Lower": (3020, 3035), "Group": (3005, 3035)}
DEPTHS = st.tuples(st.sampled_from(list(AS)), st.sampled_from(["m", "ft"]), st.booleans(), st.booleans())


def depths(name, md, reference, unit, is_elevation, is_in_unit):
    values = AS[reference](np.asarray(md, dtype=float)) / (FOOT if unit == "ft" else 1)
    heading = f"{name} ({unit} {reference})" if is_in_unit else f"{name} {reference} ({unit})".removeprefix("Depth ")
    return {heading: -values if is_elevation and reference == "TVDSS" else values}


@settings(max_examples=40)
@given(DEPTHS, DEPTHS, DEPTHS, st.booleans())
def test_a_wells_volumes_do_not_depend_on_how_its_depths_are_told(log, picks, path, is_upwards):
    logs = pd.DataFrame(depths("Depth", MD, *log) | {"phi": PHI, "sw": SW})
    top, base = zip(*PICKS.values(), strict=True)
    tops = pd.DataFrame({"zone": list(PICKS)} | depths("Top", top, *picks) | depths("Base", base, *picks))
    stations = [0, 2000, 4000]
    vertical = ("TVD" if path[0] == "MD" else path[0], *path[1:])
    survey = pd.DataFrame(depths("Depth", stations, "MD", *path[1:]) | depths("Depth", stations, *vertical))
    source = Source(logs[::-1] if is_upwards else logs, tops=tops, survey=survey)
    given = {"kb": "30m", "goc": "1476m", "area": "1km2", "bo": 1.25, "bg": 0.005}
    found = coretie.apply(source, settings=given).summary.set_index("zone")
    barrel, cubic_foot = (0.158987294928, FOOT**3) if log[1] == "ft" else (1, 1)
    for zone, (top, base) in (PICKS | {"Total": PICKS["Group"]}).items():
        pores = 0.25 * PHI * (1 - SW) * ((top <= MD) & (base > MD)) * 1e6
        assert found.oil[zone] * barrel == approx(pores[MD > 3012].sum() / 1.25)
        assert found.gas[zone] * cubic_foot == approx(pores[MD < 3012].sum() / 0.005)


def test_a_log_and_core_in_tvdss_alone_are_compared_and_plotted(cli, write):
    write("log.csv", "Depth (m TVDSS),phi (v/v)\n" + "".join(f"{2000 + row / 4},0.2\n" for row in range(9)))
    write("core.csv", "TVDSS (m),k (mD)\n2000.5,10\n2001.5,10\n")
    coretie.define("perm-porosity", {"a": 0, "b": 10}, name="k")
    (check,) = cli.json("apply log.csv --use k --core core.csv --out out --report r.html")["checks"]
    assert (check["n"], check["bias"]) == (2, approx(1)) and "<img" in Path("r.html").read_text(encoding="utf-8")
