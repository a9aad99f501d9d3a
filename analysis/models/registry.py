"""The table of models. Each is a package here, whose `KIND` declares it."""

from collections.abc import Mapping
from pkgutil import resolve_name

from myocue.analysis.models.declaration import ModelKind, ModelSettings
from myocue.core.errors import MyocueError
from myocue.core.plugins import Plugin, Table
from myocue.core.settings import PlainSettings

BUILT_IN = ("lda", "control", "tmm", "sequence", "ets", "ess", "intention", "regression")
# These are made from an estimator or a network, and so no form or command offers them by name.
OUTSIDE: dict[str, ModelKind] = {
    name: resolve_name(f"{__package__}.outside:{name.upper()}") for name in ("classifier", "regressor")
}


def _plugged_in(plugin: Plugin) -> ModelKind:
    if plugin.name in OUTSIDE:
        raise MyocueError("Myocue has its own of that name")
    return resolve_name("myocue.analysis.models.plugin:kind_of")(plugin)


MODELS = Table("models", {name: resolve_name(f"{__package__}.{name}:KIND") for name in BUILT_IN}, _plugged_in)


def find_model(name: str) -> ModelKind:
    if name in OUTSIDE:
        return OUTSIDE[name]
    if not MODELS.has(name):
        raise MyocueError(f"There is no model {name!r}. Choose from: {', '.join(MODELS)}.")
    return MODELS[name]


def model_title(name: str) -> str:
    """What a reader sees. A name that is no model's, such as one that a user gave, stays as it is."""
    return find_model(name).title if name in OUTSIDE or name in MODELS else name


def parse_settings(name: str, given: Mapping[str, object]) -> ModelSettings:
    """Every setting of model `name`: the checked `given` values, and defaults for the rest."""
    return find_model(name).settings_class.parse(given, name)


def resolve_settings(name: str, given: Mapping[str, object]) -> PlainSettings:
    """`parse_settings`, in the plain form of files and JSON."""
    return parse_settings(name, given).plain()
