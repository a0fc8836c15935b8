"""How a value is stored in JSON, stated once for both writing and reading."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Annotated, Any, NotRequired

from pydantic import AfterValidator, ConfigDict, TypeAdapter, with_config
from typing_extensions import TypedDict


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Form:
    """One kind of stored value, and its place in a table."""

    #: What pydantic checks the stored value against and turns into ours; and the way back.
    type: Any
    write: Callable[[Any], Any] = _same
    #: The attribute that it holds, with dots, if not the one that its key names.
    path: str | None = None
    #: It may be absent, as from an earlier release; and is left out where it holds nothing.
    optional: bool = False
    sparse: bool = False

    def of(self, path: str) -> "Form":
        return replace(self, path=path)

    def added(self) -> "Form":
        return replace(self, optional=True)

    def if_any(self) -> "Form":
        return replace(self, optional=True, sparse=True)

    def via(self, read: Callable[..., Any] = _same, write: Callable[[Any], Any] = _same) -> "Form":
        """Converted to our type or unit when it is read, and back before it is written."""
        return Form(Annotated[self.type, AfterValidator(read)], lambda x: self.write(write(x)))

    def or_null(self, blank: Any = None) -> "Form":
        """A null is read as `blank`."""
        form = Form(self.type | None, lambda value: None if value is None else self.write(value))
        return form if blank is None else form.via(lambda value: blank if value is None else value)

    def listed(self) -> "Form":
        items: Any = self.type
        return Form(list[items], lambda values: list(map(self.write, values))).via(tuple)

    def by_name(self) -> "Form":
        items: Any = self.type
        return Form(dict[str, items], lambda named: {k: self.write(named[k]) for k in named})

    @cached_property
    def reader(self) -> TypeAdapter[Any]:
        return TypeAdapter(self.type)


def table(build: Callable[..., Any] | None = None, /, **keys: Form) -> Form:
    """A JSON object. `build` takes its attributes by name, and dotted ones as a dict.

    With no `build`, it only groups some keys of the table around it. Unknown keys are passed over.
    """
    paths = {key: key if form.path is None else form.path for key, form in keys.items()}
    steps = {key: path.split(".") if path else [] for key, path in paths.items()}

    def write(value: Any) -> dict[str, Any]:
        stored = {}
        for key, form in keys.items():
            part = reduce(lambda whole, name: getattr(whole, name, None), steps[key], value)
            if not form.sparse or not (part is None or (isinstance(part, dict) and not part)):
                stored[key] = form.write(part)
        return stored

    def read(stored: dict[str, Any]) -> Any:
        flat: dict[str, Any] = {}
        for key, value in stored.items():
            flat |= {paths[key]: value} if paths[key] else value
        if build is None:
            return flat
        nested: dict[str, Any] = {}
        for path, value in flat.items():
            *above, name = path.split(".")
            reduce(lambda whole, step: whole.setdefault(step, {}), above, nested)[name] = value
        return build(**nested)

    types = {key: NotRequired[one.type] if one.optional else one.type for key, one in keys.items()}
    strict = with_config(ConfigDict(strict=True, allow_inf_nan=False))
    form = Form(strict(TypedDict("Table", types)), write).via(read)  # type: ignore[operator]
    return form if build else form.of("")
