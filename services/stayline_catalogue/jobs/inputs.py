"""A job's inputs, found in the catalogue."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from sqlalchemy import Row, bindparam, exists, func, select

from stayline.core import provenance
from stayline.core.provenance import Input, Provenance
from stayline.engine.inputs import Inputs
from stayline.engine.references import DatasetRef, JobRef, JobTableRef
from stayline.tables.sources import Source
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import Dataset, Job, JobInput
from stayline_catalogue.errors import as_input
from stayline_catalogue.jobs.jobs import no_such_job
from stayline_catalogue.stores.formats import read_parquet

Work: TypeAlias = Row[*tuple[Any, ...]]
"""What a worker needs of a job's record. A plain row is quicker to read than the whole record."""

_HAS_INPUTS = exists().where(JobInput.job_id == Job.id).label("has_inputs")
_WORK_OF_JOB = select(Job.id, Job.kind, Job.params, Job.provenance, _HAS_INPUTS).where(Job.id == bindparam("job"))
_INPUTS_OF_JOB = (
    select(
        JobInput.parameter,
        JobInput.dataset_id.label("dataset"),
        JobInput.source_job_id.label("job"),
        func.coalesce(Dataset.sha256, Job.result_sha256).label("sha256"),
        func.coalesce(Dataset.content_sha256, Job.result_sha256).label("content_sha256"),
    )
    .outerjoin(Dataset, Dataset.id == JobInput.dataset_id)
    .outerjoin(Job, Job.id == JobInput.source_job_id)
    .where(JobInput.job_id == bindparam("job"))
    .order_by(JobInput.parameter)
)


class StoredInputs(Inputs):
    def __init__(self, catalogue: Catalogue) -> None:
        super().__init__()
        self._catalogue = catalogue

    def stored_table(self, reference: DatasetRef | JobTableRef) -> Source:
        catalogue = self._catalogue
        with as_input():
            if isinstance(reference, DatasetRef):
                file = catalogue.datasets.open_table(catalogue.datasets.get(reference.dataset))
            else:
                file = catalogue.results.open_table(catalogue.jobs.get(reference.job), reference.table)
        return read_parquet(self._files.enter_context(file))

    def stored_result(self, reference: JobRef) -> Mapping[str, Any]:
        return self._catalogue.results.document(self._catalogue.jobs.get(reference.job))

    def stored_params(self, reference: JobRef) -> Mapping[str, Any]:
        return self._catalogue.jobs.get(reference.job, with_params=True).params


def work_of(catalogue: Catalogue, job_id: str) -> Work:
    if not (found := catalogue.database.rows(_WORK_OF_JOB, {"job": job_id})):
        raise no_such_job(job_id)
    return found[0]


def provenance_of(catalogue: Catalogue, job: Work) -> Provenance:
    """Return a job's provenance. Its inputs must be ready."""
    rows = catalogue.database.rows(_INPUTS_OF_JOB, {"job": job.id}) if job.has_inputs else []
    inputs = [Input(**row._asdict()) for row in rows]
    return provenance.record(job.kind, job.params, inputs)
