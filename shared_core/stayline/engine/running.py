"""Running an analysis from Python: in this process, or on the service that `use` has named."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from stayline.core import provenance
from stayline.core.errors import InputError, at, unknown
from stayline.core.provenance import Input
from stayline.engine.adoption import Request
from stayline.engine.analysis import Analysis, Part
from stayline.engine.inputs import Inputs
from stayline.engine.references import ChannelRef, DatasetRef, JobRef, JobTableRef, references
from stayline.engine.result import Result
from stayline.tables.sources import MemorySource, Source

OnProgress: TypeAlias = Callable[[float], None] | None


class Service(Protocol):
    """What `use` needs of `stayline_client.Client`, which the library does not import."""

    def compute(self, kind: str, params: Mapping[str, Any], *, on_progress: OnProgress = None) -> Result: ...


_service: Service | None = None


def use(service: Service | None) -> None:
    """Run every later analysis of this process on a service, as in `stayline.use(Client())`; or here again, with None.

    Files and tables are uploaded as they are needed, and the results are the same objects as in-process.
    """
    global _service
    _service = service


def run_analysis(analysis: type[Analysis[Any]], params: Mapping[str, Any], on_progress: OnProgress = None) -> Result:
    if _service is not None:
        return _service.compute(analysis.kind, params, on_progress=on_progress)
    return _run_here(analysis, params, on_progress)


def _run_here(analysis_class: type[Analysis[Any]], params: Mapping[str, Any], on_progress: OnProgress) -> Result:
    request = Request(analysis_class.params_model, params)
    parsed = analysis_class.parse(request.document)
    inputs = _LocalInputs(request)
    sources = [inputs.describe(path, reference) for path, reference in references(parsed)]
    analysis = analysis_class(parsed, inputs)

    def parts() -> Iterator[Part]:
        for index in range(analysis.shards):
            yield analysis.shard(index)
            if on_progress:
                on_progress((index + 1) / analysis.shards)

    record = provenance.record(analysis_class.kind, parsed.model_dump(mode="json"), sources)
    earlier = {path: request.results[given.job] for path, given in references(parsed) if isinstance(given, JobRef)}
    # A structure's earlier assessment is compared with, and is no source.
    earlier.pop("earlier", None)
    return replace(analysis.result(parts()), provenance=record.model_dump(mode="json"), _earlier=earlier)


class _LocalInputs(Inputs):
    """The Python objects that were among the parameters."""

    def __init__(self, request: Request) -> None:
        super().__init__()
        self._tables = request.tables
        self._results = request.results
        self._contents: dict[str, str] = {}

    def identity(self, name: str) -> str:
        return self._contents[name]

    def describe(self, parameter: str, reference: DatasetRef | JobRef | ChannelRef) -> Input:
        """For the result's provenance."""
        if isinstance(reference, JobRef) and (result := self._results.get(reference.job)):
            reference.check_kind(result.kind, parameter)
            sha256 = provenance.digest([result.summary, result.provenance])
            self._contents[reference.job] = sha256
            return Input(parameter=parameter, job=result.job, sha256=sha256, content_sha256=sha256)
        if isinstance(reference, DatasetRef) and (table := self._tables.get(reference.dataset)):
            with at(parameter):
                sha256 = table.sha256()
            options = table.options.model_dump(exclude_defaults=True)
            content = provenance.digest([sha256, options]) if options else sha256
            self._contents[reference.dataset] = content
            file = str(table.file) if table.file else None
            return Input(parameter=parameter, file=file, sha256=sha256, content_sha256=content)
        raise InputError(
            "datasets, channels and jobs live in a service; in-process, give a path, a table or a Result",
            field=parameter,
        )

    def stored_table(self, reference: DatasetRef | JobTableRef) -> Source:
        if isinstance(reference, DatasetRef):
            return self._tables[reference.dataset].open()
        tables = self._results[reference.job].tables
        if reference.table not in tables:
            raise unknown("table", reference.table, tables)
        return MemorySource(tables[reference.table])

    def stored_result(self, reference: JobRef) -> Mapping[str, Any]:
        return self._results[reference.job].as_json()
