"""The inner loops, on pointers. Only `machine_code` imports this, and only to compile it."""

from typing import Any

import numpy as np

from seaspray_emis.physics.kernel.lanes import blend, load, prefetch, store, times_plus, zeros
from seaspray_emis.physics.kernel.tables import LANES, POINTS


def locate(
    values: Any,
    count: int,
    nodes: Any,
    last_node: int,
    guide: Any,
    cells: int,
    index: Any,
    share: Any,
) -> None:
    """For each value, its interval among the nodes and how far along that it lies."""
    first, last = nodes[0], nodes[last_node]
    per_cell = np.float32(cells) / (last - first)
    for i in range(count):  # apart from the search, so that the compiler can vectorise it
        value = values[i] if values[i] > first else first  # NaN must not become an index
        value = value if value < last else last
        index[i], share[i] = np.int32((value - first) * per_cell), value
    for i in range(count):
        value, k = share[i], np.intp(guide[index[i]])
        while value > nodes[k + 1]:
            k += 1
        index[i] = k
        share[i] = (value - nodes[k]) / (nodes[k + 1] - nodes[k])


def accumulate(
    rows: Any,  # the table, padded to `width`
    width: int,
    columns: int,  # how many are not padding
    stride: int,  # rows from one node of the outer axis to the next; 0 without that axis
    points: int,
    row: Any,  # this and the next four are (step, point)
    outer: Any,
    inner: Any,
    weight: Any,
    outside: Any,
    duration: Any,  # (step,): the step's share of its record
    records: int,
    starts: Any,  # the first step of each record, and the end of the last
    seconds: Any,  # (record,)
    slot: Any,  # (point,): where the point's first record and column lie in `sums`
    area: Any,
    sums: Any,  # flat (record, column, cell)
    per_record: int,
    per_column: int,
    excess: Any,  # (column,): gains the amount that came from outside the fitted range
    scratch: Any,  # (POINTS, LANES)
) -> None:
    """Add each point's weighted, interpolated table rows to its sums."""
    one = np.float32(1)
    for record in range(records):
        for c in range(0, width, LANES):
            count, across = columns - c if columns - c < LANES else LANES, stride * width
            strayed = zeros()
            for low in range(0, points, POINTS):
                some = points - low if points - low < POINTS else POINTS
                first = record * per_record + c * per_column
                for i in range(some):
                    store(scratch, i * LANES, zeros())
                for i in range(0, some, 8):  # a line of the cache holds 8 sums
                    for k in range(count):  # the processor cannot foresee so many columns
                        prefetch(sums, first + k * per_column + slot[low + i])
                for t in range(starts[record], starts[record + 1]):
                    share = duration[t]
                    for i in range(some):
                        at = t * points + low + i
                        if weight[at] == 0:
                            continue
                        w, b, r = weight[at] * share, inner[at], row[at] * width + c
                        if stride == 0:
                            gain = blend(rows, (r, r + width), (one - b, b))
                        else:
                            a, corners = outer[at], (r, r + width, r + across, r + across + width)
                            shares = ((one - a) * (one - b), (one - a) * b, a * (one - b), a * b)
                            gain = blend(rows, corners, shares)
                        store(scratch, i * LANES, times_plus(gain, w, load(scratch, i * LANES)))
                        if outside[at]:
                            scale = area[low + i] * seconds[record]
                            strayed = times_plus(gain, w * scale, strayed)
                for k in range(count):
                    for i in range(some):
                        sums[first + k * per_column + slot[low + i]] += scratch[i * LANES + k]
            store(scratch, 0, strayed)
            for k in range(count):
                excess[c + k] += scratch[k]


def add_weights(
    weight: Any,  # (step, point)
    points: int,
    duration: Any,
    records: int,
    starts: Any,
    slot: Any,
    sums: Any,
    per_record: int,
) -> None:
    """`accumulate` for a table whose rows are all the same, which needs no looking up."""
    for record in range(records):
        for t in range(starts[record], starts[record + 1]):
            for i in range(points):
                sums[slot[i] + record * per_record] += weight[t * points + i] * duration[t]
