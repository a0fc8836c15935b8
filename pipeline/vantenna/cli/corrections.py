"""The flags that correct what was read, shared by `fit`, `inspect`, `compare` and `export`.

Decorate the command with `with_correction_flags` and give it one `corrections` parameter.
"""

from vantenna.cli.options import switch, text_flag, with_flags

_FLAGS = {
    "gate": text_flag("G", "Cut echoes out of a sweep: auto, 6ns, 88ns:95ns or off."),
    "keep_edges": switch("--keep-edges", "Also use a gated sweep's edge frequencies."),
    "drift": switch("--drift/--no-drift", "Correct a capture's drift. Default: by its revisits."),
    "reference": text_flag("FILE", "A known antenna, measured in the V's place."),
    "reference_gain": text_flag("G", "Its gain: 2.15dBi, or a file of gain against frequency."),
    # `fit` has these of its own.
    "arm_length": text_flag("L", "Apex to resistor, so that the gate keeps the ringing."),
    "end_length": text_flag("L", "Resistor to tip. Default: lambda/4."),
    "distance": text_flag("L", "Between the antennas, to check the gate and the gain."),
}


with_correction_flags = with_flags("corrections", _FLAGS)
