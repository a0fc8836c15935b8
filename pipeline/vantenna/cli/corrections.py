"""The flags that correct what was read, shared by `fit`, `inspect`, `compare` and `export`.

Decorate the command with `with_correction_flags` and give it one `corrections` parameter.
"""

from vantenna.cli.options import Flag, switch, with_flags

_FLAGS = {
    "gate": Flag("G", "Cut echoes out of a sweep: auto, 6ns, 88ns:95ns or off."),
    "keep_edges": switch("Also use a gated sweep's edge frequencies."),
    "drift": switch("Correct a capture's drift. Default: by its revisits.", "--drift/--no-drift"),
    "reference": Flag("FILE", "A known antenna, measured in the V's place."),
    "reference_gain": Flag("G", "Its gain: 2.15dBi, or a file of gain against frequency."),
    # `fit` has these of its own.
    "arm_length": Flag("L", "Apex to resistor, so that the gate keeps the ringing."),
    "end_length": Flag("L", "Resistor to tip. Default: lambda/4."),
    "distance": Flag("L", "Between the antennas, to check the gate and the gain."),
}


with_correction_flags = with_flags("corrections", _FLAGS)
