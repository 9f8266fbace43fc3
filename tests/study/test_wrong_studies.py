import pytest

from disklife.study.load import load_study
from studies import ROOT

STUDY = """\
design:
  d: {lower: 2, upper: 8, start: 5}
variables:
  h: {distribution: normal, mean: d, std: 0.1}
  n: {distribution: lognormal, mean: 20000, cov: 0.02}
model:
  kind: axisymmetric
  profile:
    - [20, 15]
    - [40, h, 3]
    - [90, h]
  material: FGH96
  speed_rpm: n
  temperature: 450
life:
  sites: [bore]
learning: {tolerance: 1e-3}
reliability:
  failure: life <= 1000
optimize:
  minimize: mass
  subject_to:
    - {failure: life <= 1000, max_probability: 0.01}
"""

FAULTS = [
    ("variables:", "varaibles:", 3, "Did you mean 'variables'?"),
    ("std: 0.1", "stdev: 0.1", 4, "Did you mean 'std'?"),
    ("std: 0.1", "std: -0.1", 4, "must be above 0"),
    ("std: 0.1", "std: .nan", 4, "finite"),
    ("mean: d,", "mean: n,", 4, "'n' is random"),
    ("mean: d,", "mean: dd,", 4, "unknown name 'dd'"),
    ("lognormal", "lognormall", 5, "Did you mean 'lognormal'?"),
    ("mean: 20000", "mean: -1", 5, "mean above 0"),
    ("cov: 0.02", "cov: 0.02, lower: 3, upper: 1", 5, "lower must be less"),
    ("  n: {", "  h: {", 5, "given twice"),
    ("  n: {", "\tn: {", 5, "no tab"),
    ("lower: 2, upper: 8", "lower: 8, upper: 2", 2, "Swap"),
    ("start: 5", "start: 9", 2, "between 2 and 8"),
    ("axisymmetric", "axisymetric", 7, "Did you mean 'axisymmetric'?"),
    ("[40, h, 3]", "[40, h, 300]", 10, "smaller fillet"),
    ("[90, h]", "[30, h]", 11, "from bore to rim"),
    ("[90, h]", "[90, h - 6]", 11, "half thickness"),
    ("[90, h]", "[90]", 11, "at least 2"),
    ("FGH96", "FGH69", 12, "Did you mean 'fgh96'?"),
    ("FGH96", "{base: FGH96, poisson: 0.7}", 12, "poisson between"),
    ("FGH96", "{base: FGH96, density: null}", 12, "no 'density'"),
    ("FGH96", "{youngs_modulus: 2e5, poisson: 0.3}", 15, "no strain_life"),
    ("speed_rpm: n", "speed_rpm: m", 13, "unknown name 'm'"),
    ("speed_rpm: n", "speed_rpm: n.real", 13, "not arithmetic"),
    ("  speed_rpm: n\n", "", 6, "speed_rpm or as speed_rad_s"),
    ("temperature: 450", "temperature: sqrt(r - 50)", 14, "undefined"),
    ("temperature: 450", "temperature: {bore: 450}", 14, "'rim' is missing"),
    ("[bore]", "[boar]", 16, "no site 'boar'"),
    ("[bore]", "{pin: {strain_amplitude: 0.5, temperature: 450}}", 16, "looks like percent"),
    ("[bore]", "{pin: {strain_amplitude: 0.005}}", 16, "Give the site's"),
    ("tolerance: 1e-3", "tolerance: 5", 17, "less than or equal to 0.5"),
    ("failure: life <= 1000\n", "failure: lief <= 1000\n", 19, "Did you mean 'life'?"),
    ("failure: life <= 1000\n", "failure: life\n", 19, "expected a comparison"),
    ("minimize: mass", "minimize: mean(mas)", 21, "Did you mean 'mass'?"),
    ("max_probability: 0.01", "max_probability: 5", 23, "0.5"),
]


@pytest.mark.parametrize(("old", "new", "line", "remedy"), FAULTS, ids=[f[1][:30] for f in FAULTS])
def test_a_fault_gets_one_message_with_file_line_and_remedy(
    command, tmp_path, old, new, line, remedy
):
    study, earlier = tmp_path / "study.yaml", tmp_path / "out" / "summary.json"
    study.write_text(STUDY.replace(old, new, 1))
    earlier.parent.mkdir()
    earlier.write_text("earlier")
    result = command("run", study, "--out", earlier.parent)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert result.err.startswith(f"error: {study}:{line}: ")
    assert remedy in result.err
    assert [(p, p.read_text()) for p in earlier.parent.iterdir()] == [(earlier, "earlier")]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"- a list",
        b"model: [",
        b"\xff\xfe\xfd",
        b"\x00\x01",
        b"model: !!python/object/apply:os.getcwd []",
        b"model: &a [*a]",
        b"model: " + b"[" * 5000,
        b"a: &a [1,1,1,1,1,1,1,1,1]\n"
        + b"".join(
            b"%c: &%c [%s]\n" % (c, c, b",".join([b"*%c" % (c - 1)] * 9)) for c in b"bcdefghi"
        ),
        b"# " + b"x" * 2_000_000,
    ],
    ids=lambda content: repr(content[:12]),
)
def test_a_file_that_is_no_study_is_refused(command, table_file, content):
    result = command("check", table_file(content, "study.yaml"))
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "study.yaml" in result.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_windows_files_and_exponents_are_read(table_file, encoding):
    path = table_file(STUDY.replace("\n", "\r\n").encode(encoding), "study.yaml")
    assert load_study(path).compiled.study.learning.tolerance == 0.001


def test_a_fault_in_a_material_file_names_that_file(command, table_file):
    material = table_file("name: mine\ndensty: 8000\n", "mine.yaml")
    result = command("check", table_file(STUDY.replace("FGH96", "mine.yaml"), "study.yaml"))
    assert result.err.startswith(f"error: {material}:2: densty: unknown key")


def test_check_writes_nothing_and_counts_the_solves(command, tmp_path):
    result = command("check", ROOT / "config" / "config.yaml", "--out", tmp_path / "out")
    assert result.status == 0
    assert "17 solves, of which 0 are in the store" in result.out
    assert not list(tmp_path.iterdir())
