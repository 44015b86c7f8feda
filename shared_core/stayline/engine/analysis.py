"""The frame that every job kind fills in."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

import pyarrow as pa
from numpy.typing import NDArray

from stayline.core.notices import Notice
from stayline.core.schema import SEED_LIMIT, Model, parse
from stayline.core.unused import HARMLESS, given, unused_parameter, unused_within
from stayline.engine.inputs import Inputs
from stayline.engine.result import Result, result_class
from stayline.reports.basis import Reporting
from stayline.reports.description import Description

Part: TypeAlias = dict[str, NDArray[Any]]
ParamsT = TypeVar("ParamsT", bound=Model)


@dataclass
class Findings:
    """What `finish` concludes, from which the engine makes a `Result`."""

    summary: Model
    tables: dict[str, pa.Table] = field(default_factory=dict)
    figures: dict[str, dict[str, Any]] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    answer: str = ""
    """The finding in a sentence or two, with which a page or a report leads."""
    notes: list[str] = field(default_factory=list)


class Analysis(ABC, Generic[ParamsT]):
    """One run of a job kind. The subclass's docstring is the kind's description.

    A short analysis only needs `finish`. A long one also sets `shards` and computes each in `shard`. Every process
    that takes part builds its own instance, so `prepare` must give the same state from the same parameters.
    """

    kind: ClassVar[str]
    title: ClassVar[str]
    method: ClassVar[str]
    """How the answer is found and what it assumes, in a paragraph for reports."""
    units: ClassVar[dict[str, str]] = {}
    """Of names in the summary that do not tell their own. `PART.NAME` is for one part of it."""
    reporting: ClassVar[Reporting] = Reporting()
    """The standards and formulas that a report cites, and the headings of its figures."""
    params_model: ClassVar[type[Model]]
    summary_model: ClassVar[type[Model]]
    example: ClassVar[dict[str, Any]]
    """Parameters that run on an empty service."""
    dataset_kinds: ClassVar[dict[str, str]] = {"signal": "signal", "spectrum": "spectrum"}
    """As which kind the client uploads a parameter's table. Any other is uploaded as a plain `table`."""

    shards: int = 0
    wants_exhibits: bool = True
    """False where another analysis runs this one as a part, and has no use for its tables and figures."""

    def __init__(self, params: ParamsT, inputs: Inputs) -> None:
        self.params = params
        self.inputs = inputs
        self.prepare()

    @classmethod
    def description(cls) -> Description:
        """What a report says of this kind."""
        return Description(cls.title, cls.method, cls.units, reporting=cls.reporting, params_model=cls.params_model)

    @classmethod
    @cache
    def result_class(cls) -> type[Result]:
        """The class of this kind's results, which has the summary's entries as attributes."""
        return result_class(cls.kind, cls.description(), cls.summary_model)

    @classmethod
    def parse(cls, document: Any) -> Model:
        """Validate parameters, and draw a seed if one is needed and none is given."""
        params = parse(cls.params_model, document)
        if getattr(params, "seed", 0) is None and getattr(params, "is_sampled", True):
            return params.model_copy(update={"seed": secrets.randbelow(SEED_LIMIT)})
        return params

    def prepare(self) -> None:
        """Read the inputs, refuse what cannot be answered, and set `shards`."""

    def shard(self, index: int) -> Part:
        """Compute one part of a long analysis. It must depend only on the parameters and on `index`."""
        raise NotImplementedError

    @abstractmethod
    def finish(self, parts: Iterator[Part]) -> Findings:
        """Conclude from the shards' parts, which arrive one at a time and in order."""

    def unused(self) -> dict[str, str]:
        """Each parameter that these inputs leave without effect, and why. It is asked after `finish`."""
        return {}

    def result(self, parts: Iterable[Part] | None = None) -> Result:
        """Conclude from parts that were computed elsewhere, or else compute them here."""
        found = self.finish(map(self.shard, range(self.shards)) if parts is None else iter(parts))
        warnings = [*found.warnings, *self.inputs.inherited_warnings]
        notes = [*found.notes, *self.inputs.notes]
        for path, reason in [*unused_within(self.params), *given(self.params, self.unused()).items()]:
            notice = unused_parameter(path, reason)
            if path in HARMLESS:
                notes.append(notice.message)
            else:
                warnings.append(notice)
        return self.result_class()(
            kind=self.kind,
            summary=found.summary.model_dump(mode="json"),
            warnings=[notice.model_dump() for notice in dict.fromkeys(warnings)],
            tables=found.tables,
            figures=found.figures,
            answer=found.answer,
            notes=list(dict.fromkeys(notes)),
        )
