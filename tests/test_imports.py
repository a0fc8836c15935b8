"""A program that imports vantenna keeps its other libraries as their makers wrote them."""

import subprocess
import sys

PROGRAM = """
import sys, types
import vantenna

vantenna.fit(sys.argv[1], current=[])
ours = lambda thing: str(getattr(thing, "__module__", "")).startswith("vantenna")
for name, module in list(sys.modules.items()):
    package = name.partition(".")[0]
    if package == "vantenna":
        is_stand_in = type(module) is not types.ModuleType
    elif package in ("lmfit", "matplotlib", "pandas", "momwire", "asteval", "dill"):
        is_stand_in = module is None or not module.__spec__ or any(map(ours, vars(module).values()))
    else:
        is_stand_in = ours(type(module))
    if is_stand_in:
        print(name)
print("lmfit" in sys.modules)
"""


def test_a_fit_leaves_no_stand_ins_or_patches_among_the_modules(example):
    command = [sys.executable, "-c", PROGRAM, str(example)]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert run.stdout.split() == ["True"]
