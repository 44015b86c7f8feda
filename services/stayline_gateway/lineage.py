"""Lineage on the wire, for datasets and jobs alike."""

from stayline_gateway.common import View
from stayline_gateway.jobs.schemas import JobView


class Link(View):
    job_id: str
    parameter: str
    """The parameter of that job which takes the dataset or the source job."""
    dataset_id: str | None
    source_job_id: str | None


class RelatedDataset(View):
    id: str
    name: str
    version: int
    kind: str


class LineageView(View):
    links: list[Link]
    """Every step, direct or not: for a dataset towards what was made from it, and for a job both ways."""
    datasets: list[RelatedDataset]
    jobs: list[JobView]
    channels: list[str]
    """The channels that hold the dataset's samples."""
    structures: list[str]
    """The structures whose registers name the dataset or the job, or of which the job is an assessment."""
    is_complete: bool
    """False if there are more than 1,000 links."""
