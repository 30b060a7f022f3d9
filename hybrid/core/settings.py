"""The settings of an algorithm, which a run's `tuning` can change.

A subclass of `Settings` lists them as attributes, each with its reason in a comment. Reading one
gives the value of the run that is going on, so that runs in several threads do not disturb one
another.
"""

from collections.abc import Mapping
from contextvars import ContextVar
from typing import Annotated, Any, ClassVar

from hybrid.model.params import Params

Share = Annotated[float, "below 1"]

# It is never changed in place.
TUNED: ContextVar[Mapping[str, Any]] = ContextVar("tuning", default={})  # noqa: B039


class _Setting:
    def __init__(self, key: str, default: Any) -> None:
        self.key, self.default = key, default

    def __get__(self, *_: object) -> Any:
        return TUNED.get().get(self.key, self.default)


class Settings:
    name: ClassVar[str]
    defaults: ClassVar[dict[str, Any]]
    aliases: ClassVar[dict[str, str]]

    def __init_subclass__(cls, name: str, **aliases: str) -> None:
        """`aliases` has further settings, each with the fields of `Params` that are other names for
        it.

        Of those, `on` is true if all its switches are, and `share` is a factor on the share of the
        work.
        """
        cls.name, cls.aliases = name, aliases
        cls.defaults = {field: vars(cls)[field] for field in cls.__annotations__}
        for field, default in cls.defaults.items():
            setattr(cls, field, _Setting(f"{name}.{field}", default))

    @classmethod
    def untuned(cls, field: str, params: Params) -> Any:
        values = [getattr(params, name) for name in cls.aliases.get(field, "").split()]
        if field in ("on", "share"):
            return all(values) if field == "on" else next(iter(values), 1.0)
        return values[0] if values else cls.defaults[field]

    @classmethod
    def get(cls, field: str, params: Params) -> Any:
        """One of the `aliases` settings. Tuning wins over the parameters."""
        return TUNED.get().get(f"{cls.name}.{field}", cls.untuned(field, params))
