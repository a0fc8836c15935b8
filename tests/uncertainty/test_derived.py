"""An equation of the paper gives no number where its premises are not met."""

import vantenna


def test_eq5_is_not_worked_out_from_an_assumed_radius(example):
    given = {"pattern": example.with_name("pattern.csv"), "frequency": 6e8, "arm_length": 0.99931}
    assumed = vantenna.fit(**given, load=465).derived["zc_eq5_ohm"]
    assert assumed.value is None and "needs the wire's radius" in assumed.note
    assert vantenna.fit(**given, load=465, wire_radius=0.0005).derived["zc_eq5_ohm"].value > 900


def test_a_v_with_its_resistors_to_ground_gets_neither_eq5_nor_eq13(examples):
    folder = examples / "outdoor"
    derived = vantenna.fit(folder / "experiment.toml", s11=folder / "feed.s1p", load=150).derived
    for name in ("zc_eq5_ohm", "optimum_apex_angle_deg", "line_impedance_ohm"):
        assert derived[name].value is None and "resistors to ground" in derived[name].note
