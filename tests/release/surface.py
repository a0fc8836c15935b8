"""What a program can rely on: names, arguments, flags and JSON keys, as sets of strings."""

import dataclasses
import inspect
import json

import typer.main

import vantenna
from vantenna.cli import app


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
    }
    for owner, thing in reachable.items():
        names |= {f"{owner}.{name}" for name in dir(thing) if not name.startswith("_")}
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
        ("design", "--frequency", "600MHz", "--arm-length", "1m", "--wire-radius", "0.5mm"),
    ]
    return set().union(*(json_keys(json.loads(cli(*run, "--json").out), run[0]) for run in runs))
