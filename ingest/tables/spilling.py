"""Keeps a large table in a temporary file, and gives back one column or one block of rows at a time.

A reader still sees each column whole, so what it concludes from one does not depend on the size of the file.
"""

import tempfile
import weakref
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

MOST_BYTES_HELD = 64 << 20


class SpilledTable:
    """The part of `pa.Table`'s interface that the table reader needs. The file goes with the object."""

    def __init__(self, schema: pa.Schema, blocks: Iterable[pa.RecordBatch]) -> None:
        self.schema, self.num_columns = schema, len(schema)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        sizes = [0]
        with pa.ipc.new_file(self._file, schema) as writer:
            for block in blocks:
                writer.write_batch(block)
                sizes.append(block.num_rows)
        self._starts = np.cumsum(sizes)

    def column(self, index: int) -> pa.ChunkedArray:
        # Arrow would keep the last column's memory, where NumPy cannot use it.
        pa.default_memory_pool().release_unused()
        return self._open(index).read_all().column(0)

    def to_batches(self) -> Iterator[pa.RecordBatch]:
        reader = self._open()
        return map(reader.get_batch, range(reader.num_record_batches))

    def slice(self, offset: int, length: int) -> pa.Table:
        """Some rows, in memory."""
        first = int(np.searchsorted(self._starts, offset, "right")) - 1
        end = int(np.searchsorted(self._starts[:-1], offset + length))
        rows = pa.Table.from_batches(map(self._open().get_batch, range(first, end)), self.schema)
        return rows.slice(offset - self._starts[first], length)

    def filter(self, wanted: NDArray[np.bool_]) -> "SpilledTable":
        masks = np.split(wanted, self._starts[1:-1])
        return SpilledTable(self.schema, map(pa.RecordBatch.filter, self.to_batches(), masks))

    def _open(self, *columns: int) -> pa.ipc.RecordBatchFileReader:
        options = pa.ipc.IpcReadOptions(included_fields=list(columns), use_threads=False)
        return pa.ipc.open_file(self._file, options=options)


Body: TypeAlias = pa.Table | SpilledTable


def gathered(schema: pa.Schema, blocks: Iterable[pa.RecordBatch]) -> Body:
    """The blocks as one table, which is in memory unless it is large."""
    rest, held, n_bytes = iter(blocks), [], 0
    for block in rest:
        held.append(block)
        n_bytes += block.get_total_buffer_size()
        if n_bytes > MOST_BYTES_HELD:
            return SpilledTable(schema, chain(held, rest))
    return pa.Table.from_batches(held, schema)
