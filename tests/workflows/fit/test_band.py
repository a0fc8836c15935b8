from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Truth
from vantenna.core.errors import InputError
from vantenna.models import traveling_wave
from vantenna.workflows.fit import fit_experiment, join, one_frequency

APEX = "apex_angle_deg"


def band(rng, apex_angles, **settings):
    factors = np.linspace(0.8, 1.2, len(apex_angles))
    truths = [
        Truth(a, frequency=Truth.frequency * k) for a, k in zip(apex_angles, factors, strict=True)
    ]
    return fit_experiment(join([t.experiment(t.pattern(rng), **settings) for t in truths]))


def test_a_sweep_gives_a_fit_for_each_frequency(rng):
    fits = band(rng, [72.0] * 5)
    assert [fit.frequency_hz / Truth.frequency for fit in fits] == pytest.approx(
        [0.8, 0.9, 1, 1.1, 1.2]
    )
    assert len({fit.parameters[APEX].value for fit in fits}) == 5


def test_a_shared_apex_angle_is_one_value_and_tighter(rng):
    alone, fits = band(rng, [72.0])[0], band(rng, [72.0] * 9, shared_apex=True)
    [shared] = {fit.parameters[APEX] for fit in fits}
    assert shared.status == "fitted" and shared.value == pytest.approx(72, abs=0.06)
    assert shared.budget["noise"] < alone.parameters[APEX].budget["noise"] / 2
    assert all(fit.parameters["zc_ohm"].value == pytest.approx(660, abs=30) for fit in fits)


def test_the_models_error_is_not_averaged_away_across_a_band(examples):
    names = ("two-wavelength", "off-design-frequency")  # one NEC-2 antenna, at 600 and 480 MHz
    files = [examples / name / "experiment.toml" for name in names]
    apart, shared = (vantenna.fit_all(*files, joint=True, shared_apex=s) for s in (False, True))
    assert shared[0].parameters[APEX] == shared[1].parameters[APEX]
    least = min(fit.parameters[APEX].budget["model"] for fit in apart)
    assert shared[0].parameters[APEX].budget["model"] >= least
    assert Truth().is_covered(shared[0], APEX)


def test_frequencies_that_disagree_do_not_share_an_apex_angle(rng):
    fits = band(rng, [66.0, 72.0, 78.0], shared_apex=True)
    assert [fit.parameters[APEX].value for fit in fits] == pytest.approx([66, 72, 78], abs=0.3)
    assert "disagree on the apex angle" in fits[0].warnings[-1]


def test_two_resistors_separate_the_closed_forms_end_impedance(rng):
    truths = [
        Truth(zc_reactance_ohm=0.0, load=load, end_impedance=120 + 0j, corrected=False)
        for load in (150, 800)
    ]
    [fit] = fit_experiment(join([t.experiment(t.pattern(rng), t.current(rng)) for t in truths]))
    assert fit.parameters["zc_ohm"].value == pytest.approx(660, abs=25)
    assert fit.parameters["zt_ohm"].value == pytest.approx(120, abs=25)
    assert fit.derived["best_load_ohm"].value == pytest.approx((660 - 120) / 2, abs=8)
    assert fit.derived["best_load_e24_ohm"].value == 270


def test_different_antennas_cannot_be_joined(rng):
    truths = Truth(), replace(Truth(), arm_length=3.0)
    with pytest.raises(InputError, match="arm_length is 2 m in simulated and 3 m"):
        join([truth.experiment(truth.pattern(rng)) for truth in truths])


@pytest.mark.parametrize(
    ("truth", "phrases"),
    [
        (Truth(apex_angle_deg=69.0, load=330.0), ["Keep the 330 Ω", "Keep the apex angle"]),
        (
            Truth(apex_angle_deg=95.0, load=820.0, zc_ohm=720.0),
            ["with 330 Ω in each arm", "Close the apex angle"],
        ),
    ],
)
def test_advice(rng, truth, phrases):
    advice = " ".join(truth.fit(truth.pattern(rng), truth.current(rng)).advice)
    assert all(phrase in advice for phrase in phrases), advice


@pytest.mark.parametrize("model", ["loaded", "full-wave"])
def test_one_resistor_for_a_band_lies_among_the_best_at_each_frequency(examples, model):
    files = [
        examples / name / "experiment.toml" for name in ("two-wavelength", "off-design-frequency")
    ]
    fits = vantenna.fit_all(*files, joint=True, model=model, shared_apex=True, current=[])
    [band] = {fit.derived["band_load_ohm"].value for fit in fits}
    bests = sorted(fit.derived["best_load_ohm"].value for fit in fits)
    assert 0.995 * bests[0] <= band <= 1.005 * bests[1]
    assert fits[0].parameters["apex_angle_deg"] == fits[1].parameters["apex_angle_deg"]
    assert fits[0].parameters["apex_angle_deg"].low < 72 < fits[0].parameters["apex_angle_deg"].high


def test_a_sweep_says_once_how_far_the_far_field_is(rng):
    said = [[one for one in fit.warnings if "far field" in one] for fit in band(rng, [72.0] * 2)]
    assert len(said[0]) == 1 and said[0] == said[1]


def test_a_sweep_is_searched_once_and_gives_what_its_frequencies_give_alone(monkeypatch, rng):
    truths = [Truth(frequency=Truth.frequency * k) for k in (1.0, 1.002, 1.004)]
    experiments = [truth.experiment(truth.pattern(rng)) for truth in truths]
    alone = [fit_experiment(one)[0] for one in experiments]
    searches, solves = (Mock(wraps=one) for one in (one_frequency.search, traveling_wave.solve))
    monkeypatch.setattr(one_frequency, "search", searches)
    monkeypatch.setattr(traveling_wave, "solve", solves)
    fits = fit_experiment(
        replace(experiments[0], datasets=tuple(e.datasets[0] for e in experiments))
    )
    assert searches.call_count == 1
    assert {call.args[1] for call in solves.call_args_list} == {Truth.frequency}
    for fit, single in zip(fits, alone, strict=True):
        for name in (APEX, "alpha_db_per_wavelength", "zc_ohm"):
            expected = single.parameters[name]
            assert fit.parameters[name].value == pytest.approx(
                expected.value, abs=expected.stderr / 2
            )


def test_a_cause_that_the_next_frequency_lacks_is_dropped_there(rng):
    first, second = (Truth(frequency=Truth.frequency * k) for k in (1.0, 1.05))
    pattern = first.pattern(rng)
    skewed = replace(pattern, angle=pattern.angle + 0.04 * np.sin(pattern.angle + 1))
    fits = fit_experiment(join([first.experiment(skewed), second.experiment(second.pattern(rng))]))
    assert [fit.causes for fit in fits] == [("turntable",), ()]
