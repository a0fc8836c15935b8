"""A design's folder. The user's own deck or experiment stays, and ours goes beside it."""

import json
import os
from functools import partial
from itertools import count
from typing import Any

from vantenna.storage.folder import OutputFolder
from vantenna.workflows.design.band import Progress
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.measuring import measuring_plan, sweep_plan
from vantenna.workflows.design.outdoors.plan import OutdoorDesign
from vantenna.workflows.design.plan import Design
from vantenna.workflows.design.starter import (
    DATA_FILES,
    NEC_OUTPUT,
    nec_experiment,
    starter_experiment,
    sweep_experiment,
)


def design_folder(path: str | os.PathLike[str], with_band: bool, outdoors: bool) -> OutputFolder:
    """The folder, checked for files that a design would overwrite."""
    stems, tables = ["predicted-pattern"], ["predicted-pattern.csv"]
    if outdoors:
        tables.append("predicted-elevation.csv")
    else:
        stems += ["design-curves", "single-arm-field"]
    if with_band:
        stems.append("band")
        tables.append("band.csv")
    figures = [f"{stem}.{suffix}" for stem in stems for suffix in ("png", "pdf", "svg")]
    return OutputFolder(path, "design", ["design.json", *figures, *tables])


def write_design(
    design: Design | OutdoorDesign, document: dict[str, Any], out: OutputFolder, progress: Progress
) -> None:
    """Write every file, and add their paths and any warnings to the `document`."""
    from vantenna.workflows.design.figures import save_design_figures
    from vantenna.workflows.design.outdoors.figures import save_figures

    v, folder = design.dimensions, out.folder
    if isinstance(design, OutdoorDesign):
        experiment = sweep_experiment(v, sweep_plan(v, design.band))
        deck, draw = nec_deck(v, design.beam.takeoff_angle), partial(save_figures, design)
    else:
        experiment = starter_experiment(v, measuring_plan(v, design.band))
        deck, draw = nec_deck(v), partial(save_design_figures, design)
    texts = {
        "experiment": ("experiment.toml", experiment),
        "deck": ("antenna.nec", deck),
        "nec_experiment": ("simulated.toml", nec_experiment(v)),
    }
    measured = any((folder / name).exists() for name in DATA_FILES)

    def differs(name: str, text: str) -> bool:
        return not (folder / name).is_file() or (folder / name).read_bytes() != text.encode()

    def kept(name: str, text: str) -> str:
        """Why the file that has this name must stay, if it must."""
        if not differs(name, text):
            return ""
        in_use = measured and name.startswith("experiment") and (folder / name).exists()
        return out.obstacle(name) or ("describes the measurements beside it" if in_use else "")

    if (folder / NEC_OUTPUT).exists() and differs(*texts["deck"]):
        document["warnings"].append(
            f"{folder / NEC_OUTPUT} may be from an earlier design. Run NEC-2 again before fitting."
        )
    spared = [path.name for path in folder.glob("experiment*.toml") if measured]
    with out.writing(spared=spared) as scratch:
        for key, (name, text) in texts.items():
            names = (name.replace(".", f"-{n}.") if n > 1 else name for n in count(1))
            target = next(one for one in names if not kept(one, text))
            if target != name:
                document["warnings"].append(
                    f"{folder / name} {kept(name, text)}, so it was kept. "
                    f"This design is in {target}."
                )
            (scratch / target).write_bytes(text.encode())
            document["files"][key] = str(folder / target)
        draw(document["band"], scratch, progress)
        (scratch / "design.json").write_text(
            json.dumps(document, indent=2, allow_nan=False) + "\n", encoding="utf-8"
        )
