"""What a program can rely on: names, arguments, flags and JSON keys, as sets of strings."""

import dataclasses
import inspect
import json
from pathlib import Path

import typer.main

import vantenna
from vantenna.cli import app

RANGES = Path(__file__).parents[1] / "workflows" / "fit" / "ranges"
V = {"arm_length": "999.31 mm", "end_length": "124.91 mm", "wire_radius": "0.5 mm"}


def json_keys(value, path=""):
    if isinstance(value, list):
        return {path}.union(*(json_keys(item, path) for item in value))
    if isinstance(value, dict):
        return {path}.union(*(json_keys(item, f"{path}.{key}") for key, item in value.items()))
    return {path}


def python_names(examples):
    names = set(vantenna.__all__)
    for name in vantenna.__all__:
        thing = getattr(vantenna, name)
        if inspect.isfunction(thing):
            for place, argument in enumerate(inspect.signature(thing).parameters.values()):
                by_place = argument.kind is argument.POSITIONAL_OR_KEYWORD
                names.add(f"{name}({argument.name}{f' at {place}' * by_place})")
    fit = vantenna.fit(examples / "two-wavelength" / "experiment.toml")
    reading = vantenna.read(examples / "two-wavelength" / "pattern.csv")
    reachable = {
        "FitResult": fit,
        "Estimate": fit.parameters["zc_ohm"],
        "FitResult.antenna": fit.antenna,
        "FitResult.settings": fit.settings,
        "FitResult.data": fit.data[0],
        "read()": reading,
        "pattern": reading.measurements[0],
        "current": fit.data[1].measurement,
        "design()": vantenna.design("600 MHz", alpha=0.9, **V),
        "compare()": vantenna.compare(reading, fit),
    }
    for owner, thing in reachable.items():
        names |= {f"{owner}.{name}" for name in dir(thing) if not name.startswith("_")}
    tables = {
        "FitResult.to_dataframe()": fit.to_dataframe(),
        "FitResult.predict(angle_deg)": fit.predict(angle_deg=[0]),
        "FitResult.predict(position_m)": fit.predict(position_m=[0.5]),
        "read().to_dataframe()": reading.to_dataframe(),
        "compare().to_dataframe()": reachable["compare()"].to_dataframe(),
        "to_dataframe()": vantenna.to_dataframe(fit),
    }
    for owner, table in tables.items():
        names |= {f"{owner}[{column}]" for column in table.columns}
    for place, field in enumerate(dataclasses.fields(vantenna.Estimate)):
        names.add(f"Estimate({field.name} at {place})")
    return names


def flags():
    return {
        f"{name} {flag}"
        for name, command in typer.main.get_command(app).commands.items()
        for parameter in command.params
        for flag in parameter.opts
        if flag.startswith("-")
    }


def printed_keys(cli, examples):
    folder = examples / "two-wavelength"
    both = [examples / name / "experiment.toml" for name in ("two-wavelength", "low-load")]
    assert cli("fit", both[0], "--out", "first").code == 0
    runs = [
        ("fit", *both, "--joint", "--no-report", "--free", "velocity_factor"),
        ("fit", both[0], "missing.toml", "--no-report"),
        ("inspect", folder / "pattern.csv", folder / "current.csv"),
        ("compare", "first/result.json", *both, "first/result.json"),
        ("fit", examples / "near-field" / "experiment.toml", "--no-report"),
        ("design", "--frequency", "600MHz", "--arm-length", "1m", "--wire-radius", "0.5mm"),
        ("design", "--band=590:610MHz", "--arm-length=0.5m", "--wire-radius=0.5mm", "--no-report"),
    ]
    return set().union(*(json_keys(json.loads(cli(*run, "--json").out), run[0]) for run in runs))


def lmfit_cases(examples):
    """For each kind of fit, a function that makes it."""
    folder = examples / "two-wavelength"
    both, other = folder / "experiment.toml", examples / "low-load" / "experiment.toml"
    stated = {"frequency": "600 MHz", "load": "465 ohm", **V}
    return {
        "pattern": lambda: vantenna.fit(pattern=folder / "pattern.csv", **stated),
        "current": lambda: vantenna.fit(current=folder / "current.csv", **stated),
        "both": lambda: vantenna.fit(both),
        "joint": lambda: vantenna.fit_all(both, other, joint=True)[0],
        "eq21": lambda: vantenna.fit(both, model="eq21"),
        "full-wave": lambda: vantenna.fit(both, model="full-wave"),
        "open-ended": lambda: vantenna.fit(RANGES / "open-1" / "experiment.toml"),
        "near": lambda: vantenna.fit(examples / "near-field" / "experiment.toml"),
    }
