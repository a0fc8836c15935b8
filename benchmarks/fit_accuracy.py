"""How often the fit finds the right minimum, and whether its intervals are honest.

python -m benchmarks.fit_accuracy

All data are simulated from the model itself; fit_on_ranges.py covers the model's own error.
"""

import numpy as np

from benchmarks.simulated import Receiver, Truth, cramer_rao, spoiled

NAMES = ("apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm")
TRIALS = 100
SPOILED = 40
RECEIVERS = {
    "0.3 dB, noise floor at −40 dB": Receiver(),
    "1 dB, noise floor at −30 dB": Receiver(1.0, -30),
    "0.3 dB, steady floor at −35 dB": Receiver(0.3, -35, "power"),
    "0.3 dB, clipped at −25 dB": Receiver(0.3, -25, "clip"),
}


def trials(label: str, receiver: Receiver) -> str:
    rng = np.random.default_rng(2)
    errors, covered, bounds, verdicts = [], [], [], []
    for _ in range(TRIALS):
        truth = Truth.draw(rng)
        fit = truth.fit(truth.pattern(rng, receiver))
        errors.append([truth.error(fit, name) for name in NAMES])
        covered.append([truth.is_covered(fit, name) for name in NAMES])
        bounds.append(cramer_rao(truth, receiver, NAMES))
        verdicts.append(fit.verdict)
    error, known = np.array(errors), np.isfinite(errors)
    coverage = 100 * np.sum(covered, axis=0) / known.sum(axis=0)
    scatter = np.sqrt(np.mean((error / bounds) ** 2, axis=0, where=known))
    cells = [
        label,
        str(np.sum(np.abs(error[:, 0]) < 1)),
        " / ".join(f"{share:.1f}" for share in coverage),
        "–" if receiver.floor == "clip" else " / ".join(f"{ratio:.2f}" for ratio in scatter),
        " / ".join(str(count) for count in (~known).sum(axis=0)),
        " / ".join(str(verdicts.count(verdict)) for verdict in ("good", "approximate", "poor")),
    ]
    return f"| {' | '.join(cells)} |"


def outliers() -> str:
    rng, shifts = np.random.default_rng(3), []
    for _ in range(SPOILED):
        truth = Truth.draw(rng)
        pattern = truth.pattern(rng)
        clean, dirty = (
            truth.error(truth.fit(p), NAMES[0]) for p in (pattern, spoiled(pattern, rng))
        )
        shifts.append(abs(dirty - clean))
    return (
        f"With 3 % dropouts and spikes, Δ moves by {np.median(shifts):.3f}° in the median and "
        f"{max(shifts):.3f}° at most, over {len(shifts)} antennas."
    )


if __name__ == "__main__":
    print(
        f"| Receiver | Δ within 1°, of {TRIALS} | Coverage, % (Δ / α / Z_C) | Scatter over the "
        "Cramér-Rao bound | Undetermined | good / approximate / poor |\n|---|---|---|---|---|---|"
    )
    for label, receiver in RECEIVERS.items():
        print(trials(label, receiver), flush=True)
    print(f"\n{outliers()}")
