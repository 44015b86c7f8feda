"""Parameters as a Python program gives them, turned into a request and the objects to which it refers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from stayline.core.errors import InputError, at
from stayline.core.schema import Model
from stayline.engine.annotations import forms_within
from stayline.engine.local_tables import LocalTable
from stayline.engine.references import DatasetRef, JobTableRef
from stayline.engine.result import Result

_DEEPEST = 20


def _is_plain(value: Any) -> bool:
    """Whether a value is null or a Python number, which JSON holds as it is."""
    return value is None or (isinstance(value, int | float) and not isinstance(value, np.generic))


class Request:
    """`document` is plain JSON, in which each table and each earlier result is a reference by a name of its own."""

    def __init__(self, params_model: type[Model], params: Mapping[str, Any]) -> None:
        self.tables: dict[str, LocalTable] = {}
        self.results: dict[str, Result] = {}
        self.document = self._adopt(params, [params_model], [])

    def _adopt(self, value: Any, forms: list[Any], path: list[str]) -> Any:
        """`forms` are those that the parameter model allows here. They tell a path from any other text."""
        if len(path) > _DEEPEST:
            raise InputError(f"the parameters nest more than {_DEEPEST} deep")
        if _is_plain(value):
            return value
        name = f"in-process:{len(self.tables) + len(self.results) + 1}"
        if isinstance(value, Result):
            self.results[name] = value
            # As in `spectrum=traffic`: the result's table that has the parameter's name.
            is_table = JobTableRef in forms and path[-1] in value.tables
            return {"job": name, "table": path[-1]} if is_table else {"job": name}
        if DatasetRef in forms:
            with at(".".join(path)):
                table = LocalTable.of(value)
            if table:
                self.tables[name] = table
                return {"dataset": name}
        if isinstance(value, BaseModel):
            return value.model_dump(mode="json")
        if isinstance(value, Mapping):
            plain = {
                key: item if _is_plain(item) else self._adopt(item, forms_within(forms, key), [*path, str(key)])
                for key, item in value.items()
            }
            return plain | plain["job"] if isinstance(value.get("job"), Result) else plain
        if hasattr(value, "__array__"):
            return np.asarray(value).tolist()
        if isinstance(value, list | tuple | range):
            item_forms = forms_within(forms, 0)
            return [self._adopt(item, item_forms, [*path, str(index)]) for index, item in enumerate(value)]
        return value
