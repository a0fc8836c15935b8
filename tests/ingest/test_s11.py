"""S11 against frequency, in the forms that analysers and solvers write."""

import numpy as np
import pandas as pd
import pytest
import skrf

import vantenna
from tests.ingest.helpers import write
from tests.ingest.test_damage import TRIALS, survive
from tests.ingest.test_nec import FLAT, STORED, X, Y, solve  # noqa: F401
from vantenna.core.errors import InputError
from vantenna.ingest import read, read_each, read_reflection
from vantenna.ingest.hints import HintKeys, Hints

HERTZ = np.linspace(100e6, 200e6, 41)
#: Simulated: a feed 3 m from the analyser, and a weaker echo 4 m beyond it.
S11 = sum(size * np.exp(-4j * np.pi * HERTZ * m / 299792458) for size, m in ((0.3, 3), (0.1, 7)))
OHMS = 50 * (1 + S11) / (1 - S11)


def rows(template, s11=S11):
    """A line for each frequency. f: MHz, s: S11, z: ohms, q: the impedance's angle."""
    lines = []
    for hz, s in zip(HERTZ, s11, strict=True):
        m, z = abs(s), 50 * (1 + s) / (1 - s)
        cells = {"hz": hz, "f": hz / 1e6, "s": s, "m": m, "z": z, "n": z / 50, "za": abs(z)}
        cells |= {"db": 20 * np.log10(m), "rl": -20 * np.log10(m), "swr": (1 + m) / (1 - m)}
        cells |= {"deg": np.angle(s, deg=True), "q": np.angle(z, deg=True)}
        lines.append(template.format(**cells) + "\n")
    return "".join(lines)


def s1p(ohms=50, s11=S11):
    return f"# Hz S RI R {ohms}\n" + rows("{hz} {s.real} {s.imag}", s11)


def s2p(level, s11=S11):
    return "# MHz S RI R 50\n" + rows(f"{{f}} {{s.real}} {{s.imag}} {level} 0 0 0 0.5 0", s11)


def assert_is_s11(sweep, phase=True, ohms=50):
    assert (sweep.kind, sweep.reference_ohm, sweep.axis.column) == ("s11", ohms, "frequency_hz")
    np.testing.assert_allclose(sweep.x, HERTZ)
    np.testing.assert_allclose(10 ** (sweep.level_db / 20), abs(S11), atol=1e-9)
    if phase:
        np.testing.assert_allclose(sweep.coefficient, S11, atol=1e-9)
    else:
        assert sweep.phase is None


WITH_PHASE = {
    "v.s1p": s1p(),
    "v.z1p": "# MHz Z RI R 50\n" + rows("{f} {n.real} {n.imag}"),
    "keysight.csv": "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG)\n"
    + rows("{hz},{db},{deg}")
    + "END\n",
    "rs.csv": "freq[Hz];re:Trc1_S11;im:Trc1_S11;\n" + rows("{hz};{s.real};{s.imag};"),
    "linear.csv": "Frequency,S11 Delay (ns),S11 Mag,S11 Phase\n" + rows("{hz},2,{m},{deg}"),
    "complex.csv": "f (MHz),gamma\n" + rows("{f},{s}"),
    "rigexpert.csv": "#Frequency(MHz);R;X\n" + rows("{f};{z.real};{z.imag}").replace(".", ","),
    "ohms.txt": "Freq (MHz)\tSWR\tRs (Ω)\tXs (Ω)\tZ (ohm)\tPhase (deg)\tRL (dB)\n"
    + rows("{f}\t{swr}\t{z.real}\t{z.imag}\t{za}\t{q}\t{rl}"),
    "hfss.csv": '"Freq [MHz]","re(Z(1,1)) []","im(Z(1,1)) []"\n' + rows("{f},{z.real},{z.imag}"),
    "vnaj.csv": "Frequency (Hz),Returnloss (dB),Returnphase (°),SWR,|Z| (Ohm),Theta\n"
    + rows("{hz},{db},{deg},{swr},{za},{q}"),
    "loss.csv": "Freq (MHz),Return Loss (dB),Phase (deg)\n" + rows("{f},{rl},{deg}"),
}
WITHOUT_PHASE = {
    "swr": "# Frequency (MHz),VSWR\n" + rows("{f},{swr}"),
    "return loss": "MHz,Return loss\n" + rows("{f},{rl}"),
    "level": "Freq(Hz),S11 Log Mag(dB)\n" + rows("{hz},{db}"),
    "unsigned X": "Freq (MHz),SWR,R,|X|\n" + rows("{f},{swr},{z.real},1"),
    "the impedance's phase": "Freq (MHz),RL (dB),|Z|,Phase (deg)\n" + rows("{f},{rl},{za},{q}"),
}


@pytest.mark.parametrize("name", WITH_PHASE)
def test_each_form_gives_the_same_s11(tmp_path, name):
    reading = read(write(tmp_path, WITH_PHASE[name], name))
    assert_is_s11(*reading.measurements)
    assert not reading.warnings


@pytest.mark.parametrize("name", WITHOUT_PHASE)
def test_a_size_alone_has_no_phase(tmp_path, name):
    assert_is_s11(*read(write(tmp_path, WITHOUT_PHASE[name])).measurements, phase=False)


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        ("Frequency (Hz),Re,Im\n" + rows("{hz},{s.real},{s.imag}"), {}),
        (
            rows("{f},{deg},{db}"),
            {"frequency_column": 1, "frequency_unit": "MHz", "level_column": 3, "phase_column": 2},
        ),
    ],
)
def test_columns_that_name_no_parameter_are_s11_only_when_told(tmp_path, text, hints):
    path = write(tmp_path, text)
    assert_is_s11(*read(path, hints | {"kind": "s11"}).measurements)
    with pytest.raises(InputError, match="--kind s11"):
        read(path, {"frequency_column": 1})


def test_the_reference_impedance(tmp_path):
    two = "[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    two += "[Reference] 50 75\n[Network Data]\n" + rows("{f} 0.5 0 0 0 0 0 {s.real} {s.imag}")
    bare = WITH_PHASE["complex.csv"]
    for name, text, hints in [
        ("v.s1p", s1p(75), {}),
        ("v.ts", two, {"antenna_port": 2}),
        ("v.csv", f"# Z0 = 75\n{bare}", {}),
        ("v.csv", bare, {"reference_impedance": "75 ohm"}),
    ]:
        assert_is_s11(*read(write(tmp_path, text, name), hints).measurements, ohms=75)
    for name in ("v.s1p", "rigexpert.csv"):
        path = write(tmp_path, WITH_PHASE[name], name)
        [sweep] = read(path, {"reference_impedance": 450}).measurements
        np.testing.assert_allclose(sweep.coefficient, (OHMS - 450) / (OHMS + 450))


def test_a_network_and_a_dataframe():
    network = skrf.Network(frequency=skrf.Frequency.from_f(HERTZ, unit="Hz"), s=S11, z0=50)
    frame = pd.DataFrame({"frequency_hz": HERTZ, "s11": S11})
    for source in (network, frame):
        assert_is_s11(*vantenna.read(source).measurements)
    network.renormalize(np.linspace(40, 90, HERTZ.size))
    reading = vantenna.read(network)
    assert_is_s11(*reading.measurements)
    np.testing.assert_array_equal(reading.to_dataframe()["frequency_hz"], HERTZ)
    assert "from 100 MHz to 200 MHz" in repr(reading)


def test_a_scan_stays_a_pattern_and_has_its_mean_s11_beside_it(tmp_path):
    for angle in range(0, 360, 60):
        echo = 0.02 * np.exp(1j * np.radians(angle))
        write(tmp_path, s2p(0.01 + angle / 1e4, S11 + echo), f"az_{angle}.s2p")
    for reading in (read(tmp_path), *read_each(sorted(tmp_path.iterdir()))):
        assert {m.kind for m in reading.measurements} == {"pattern"} and not reading.warnings
        assert_is_s11(*(cut.measurement for cut in reading.s11_beside))
    assert_is_s11(*read(tmp_path, {"kind": "s11"}).measurements)
    [other] = read(tmp_path, {"kind": "s11", "antenna_port": 2}).measurements
    np.testing.assert_allclose(other.coefficient, 0.5)
    assert "one angle of a scan" in " ".join(read(tmp_path / "az_0.s2p").warnings)
    write(tmp_path, s2p(0.01, -S11), "az_30.s2p")
    with pytest.raises(InputError, match="too much for one antenna"):
        read_reflection(tmp_path, Hints(HintKeys()), [])


def test_numbered_one_port_files_stay_a_scan_unless_s11_is_asked_for(tmp_path):
    paths = [write(tmp_path, s1p(), f"{ohms}.s1p") for ohms in (180, 330)]
    assert {m.kind for m in read(tmp_path).measurements} == {"pattern"}
    assert [m.label for m in read(tmp_path, {"kind": "s11"}).measurements] == ["180", "330"]
    assert [len(reading.cuts) for reading in read_each(paths, {"kind": "s11"})] == [1, 1]
    named = [write(tmp_path.with_suffix(".named"), s1p(), f"{n}.s1p") for n in ("feed", "short")]
    assert [reading.measurements[0].kind for reading in read_each(named)] == ["s11", "s11"]
    assert read(tmp_path, {"level_column": "S11"}).measurements[0].kind == "pattern"
    for angle in (0, 30, 60):
        write(tmp_path, s1p(), f"{angle}.s1p")
    assert read(tmp_path).measurements[0].kind == "pattern"
    assert len(read(tmp_path, {"kind": "s11"}).cuts) == 5
    with pytest.raises(InputError, match="5 sweeps of S11"):
        read_reflection(tmp_path, Hints(HintKeys()), [])


def test_necs_input_impedance():
    sweep = read_reflection(STORED, Hints(HintKeys(reference_impedance=600)), [])
    np.testing.assert_allclose(sweep.coefficient, (-42.18 + 0.32233j) / (1157.82 + 0.32233j))
    assert (sweep.x.tolist(), sweep.load, sweep.simulated) == ([600e6], 400, True)


def test_a_nec_sweep_keeps_its_patterns(solve):  # noqa: F811
    path = solve(X, Y, FLAT, frequencies="3 0 0 500 50")
    reading = read(path)
    assert {m.kind for m in reading.measurements} == {"pattern", "current"}
    [beside] = reading.s11_beside
    assert beside.measurement.x.tolist() == [500e6, 550e6, 600e6]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("v.csv", "freq,SWR\n" + rows("{f},{swr}"), "--frequency-unit"),
        ("v.csv", "MHz,SWR\n" + rows("{f},{m}"), "line 2.*below 1"),
        ("v.csv", "MHz,S11 (dB)\n" + rows("{f},{rl}"), "above 1.*attenuation"),
        ("v.csv", "MHz,S11\n" + rows("{f},{m}"), "has no unit"),
        ("v.csv", "MHz,S21 (dB),S21 (deg)\n" + rows("{f},{db},{deg}"), "no S11"),
        ("v.csv", rows("{f},{z.real},{z.imag}"), "no S11.*'R' and 'X'"),
        ("v.csv", "MHz,|Z|,Phase\n" + rows("{f},{za},{q}"), "no S11"),
        ("v.csv", "angle,MHz,level_db\n" + rows("{deg},600,{db}"), "no S11"),
        ("v.s1p", "!Data is not renormalized\n" + s1p(), "Renormalise"),
    ],
)
def test_a_fit_is_not_given_a_guess(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_reflection(write(tmp_path, text, name), Hints(HintKeys()), [])


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("v.s1p", s1p().replace("\n", "\n0 0.1 0\n", 1), "no frequency above zero"),
        ("v.s1p", s1p() + "3e8 1.2 0\n", "Calibrate again"),
        ("v.s1p", s1p(s11=S11.real + 1j * abs(S11.imag)), "never negative"),
        ("v.s2p", s2p(0.01), "on port 1"),
        ("v.s2p", "# Hz RI\n" + rows("{hz}" + " {s.real} {s.imag}" * 2 + " 0" * 4), "a copy of"),
    ],
)
def test_doubts_are_passed_on(tmp_path, name, text, warning):
    read_reflection(write(tmp_path, text, name), Hints(HintKeys()), warnings := [])
    assert [warning in said for said in warnings] == [True]


@pytest.mark.parametrize("name", WITH_PHASE)
def test_damaged_sweeps(tmp_path, name):
    def load(path):
        return read(path, {"kind": "s11"}).measurements

    trials = 6 * TRIALS
    assert survive(tmp_path / name, WITH_PHASE[name].encode(), load, trials) < trials
