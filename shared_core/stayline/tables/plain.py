from collections.abc import Iterator

import pyarrow as pa

from stayline.tables.cells import Cells
from stayline.tables.reading import Reading, gather


class PlainReading(Reading):
    """Any columns. It is read whole, because whether a column is numbers depends on all of it."""

    def batches(self) -> Iterator[pa.RecordBatch]:
        whole, columns = gather(batch for _, batch in self._raw_batches(self.source, self.source.names)), {}
        for name, header in self.headers.items():
            cells, factor = Cells(header, whole[header].combine_chunks()), self._options.scales.get(name)
            columns[name] = Cells(name, pa.array(cells.numbers() * factor)).as_found() if factor else cells.as_found()
        yield pa.record_batch(columns)
