import json

import numpy as np
import pandas as pd
import pytest

from disklife.fitting.curve_bound import cycles_at, lower_bound
from disklife.study.material import load_material

KEYS = ("sigma_f_over_e", "b", "epsilon_f", "c")
# Synthetic tests of a material with E = 200,000 MPa.
REVERSALS = np.geomspace(200, 2e6, 14)
ELASTIC, PLASTIC = 0.0075 * REVERSALS**-0.08, 0.5 * REVERSALS**-0.7
PARTS = {"elastic_strain_amplitude": ELASTIC, "plastic_strain_amplitude": PLASTIC}
SCATTERED = REVERSALS * np.random.default_rng(1).lognormal(0, 0.3, 14)


def csv_text(columns):
    return pd.DataFrame(columns).to_csv(index=False)


@pytest.fixture
def fit(command):
    def run(*arguments):
        done = command("fit-curve", *arguments, "--json")
        assert done.status == 0, done.err
        return json.loads(done.out)

    return run


@pytest.mark.parametrize(
    "loads",
    [
        PARTS,
        {"strain_amplitude": ELASTIC + PLASTIC},
        {"strain_range (%)": 200 * (ELASTIC + PLASTIC), "plastic_strain_range": 2 * PLASTIC},
        {"eps_a": ELASTIC + PLASTIC, "stress_amplitude": 2e5 * ELASTIC, "E": [2e5] * 14},
    ],
)
def test_every_form_of_exact_data_gives_its_constants(fit, table_file, loads):
    result = fit(table_file(csv_text(loads | {"cycles": REVERSALS / 2})))
    assert [result[key] for key in KEYS] == pytest.approx([0.0075, -0.08, 0.5, -0.7], rel=1e-4)


@pytest.mark.parametrize("method", ["likelihood", "gao-bai"])
def test_the_material_file_gives_the_same_bound(fit, table_file, tmp_path, method):
    table = table_file(csv_text(PARTS | {"reversals": SCATTERED, "T (°C)": [250] * 14}))
    out, plot = tmp_path / "alloy.yaml", tmp_path / "alloy.svg"
    result = fit(table, "--method", method, "--out", out, "--base", "inconel718", "--plot", plot)
    material = load_material(out)
    strain = np.array([row["strain_amplitude"] for row in result["lives"]])
    lives = cycles_at(lower_bound(material.curves[0], 0.95, 0.999, strain), strain)
    assert lives == pytest.approx([row["lower"] for row in result["lives"]], rel=1e-3)
    assert (material.curves[0].temperature, material["density"].at(20)) == (250, 8221)
    assert "assumed: true" in out.read_text() and plot.stat().st_size > 10_000


def test_a_percent_strain_with_no_unit_is_refused(command, table_file):
    done = command("fit-curve", table_file("strain_amplitude,cycles\n0.5,1000\n0.4,3000\n"))
    assert done.status == 2 and "looks like percent" in done.err


def test_a_refusal_overwrites_nothing(command, table_file):
    text = csv_text(PARTS | {"reversals": SCATTERED})
    table, old = table_file(text, "tests.yaml"), table_file("kept", "old.yaml")
    assert command("fit-curve", table, "--out", table).status == 2
    assert command("fit-curve", table, "--out", old, "--plot", "picture.doc").status == 2
    assert (table.read_text(), old.read_text()) == (text, "kept")


def test_sae_1137_gives_the_published_constants(fit, reference_data):
    result = fit(reference_data / "strain-life/sae1137.json", "--modulus", 208_000)
    assert (result["epsilon_f"], result["c"]) == pytest.approx((1.11, -0.62), rel=0.005)
    # Life is the dependent variable here, as in ASTM E739, which gives a slightly steeper line.
    assert (result["sigma_f"], result["b"]) == pytest.approx((1073, -0.084), rel=0.03)


def test_nelsons_superalloy_gives_the_published_likelihood(fit, reference_data, tmp_path):
    result = fit(reference_data / "strain-life/superalloy_nelson.csv", "--plot", tmp_path / "a.pdf")
    in_kilocycles = result["log_likelihood"] + 22 * np.log(1000)
    assert in_kilocycles == pytest.approx(-92.581, abs=1e-3)


def test_shens_inconel_scatters_more_at_low_strain(command, fit, reference_data):
    table = reference_data / "strain-life/inconel_shen1994.csv"
    assert "amplitude or a range" in command("fit-curve", table).err
    result = fit(table, "--column", "strain_amplitude=strain")
    strain, sd = np.array([(row["strain_amplitude"], row["sd_lg"]) for row in result["lives"]]).T
    assert (result["tests"], result["runouts"]) == (246, 4)
    assert np.interp([0.0045, 0.014], strain, sd) == pytest.approx([0.27, 0.10], abs=0.03)


def test_yes_alloys_are_fitted_one_temperature_at_a_time(command, fit, reference_data):
    table = reference_data / "strain-life/ni_superalloys_ye.csv"
    arguments = [table, "--column", "strain_amplitude=total_strain_pct"]
    for condition, mixed in (("alloy=GH4133", "material"), ("T_K=873.15", "temperature")):
        assert f"differ in {mixed}" in command("fit-curve", *arguments).err
        arguments += ["--where", condition]
    result = fit(*arguments)
    assert (result["tests"], result["temperature"]) == (6, 600)
    ends = [result["lives"][i]["median"] for i in (0, -1)]
    assert ends == pytest.approx([31022, 406], rel=0.2)
