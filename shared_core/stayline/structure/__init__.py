"""A whole structure: every stay and detail in one register, ranked by when it needs attention."""

from stayline.engine.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(
    __name__,
    analyses={"assess": "analyses.assess.analysis:StructureAssess"},
    names={"analyses.spreadsheet": ["read_members"]},
)
