"""Linear algebra for the kernels. A matrix of lane values with c columns keeps entry (i, j) in row i * c + j."""

import numpy as np

from breaklib.kernels.lanes import LANES, get, kernel, put, summing_kernel
from breaklib.options import Floats


@kernel
def add_product(out: Floats, scalars: Floats, values: Floats, start: int) -> None:
    """out[i] += sum over r of scalars[i, start + r] * values[r]. Nearly all the time of a test is spent here."""
    last = len(out) - 1
    for i0 in range(0, last + 1, 6):
        # A tile that runs past the end repeats the last row.
        i1, i2, i3, i4, i5 = (
            min(i0 + 1, last),
            min(i0 + 2, last),
            min(i0 + 3, last),
            min(i0 + 4, last),
            min(i0 + 5, last),
        )
        s0, s1, s2, s3, s4, s5 = get(out, i0), get(out, i1), get(out, i2), get(out, i3), get(out, i4), get(out, i5)
        for r in range(len(values)):
            value, column = get(values, r), np.uint64(start + r)  # unsigned: numba then skips its test for wrap-around
            s0 = s0 + scalars[i0, column] * value
            s1 = s1 + scalars[i1, column] * value
            s2 = s2 + scalars[i2, column] * value
            s3 = s3 + scalars[i3, column] * value
            s4 = s4 + scalars[i4, column] * value
            s5 = s5 + scalars[i5, column] * value
        for row, total in ((i0, s0), (i1, s1), (i2, s2), (i3, s3), (i4, s4), (i5, s5)):
            put(out, row, total)


@kernel
def add_cross(out: Floats, left: Floats, right: Floats, inner: int, symmetric: bool) -> None:
    """out += left right', for lane matrices with `inner` columns. If `symmetric`, only the lower triangle is valid."""
    rows, columns = len(left) // inner, len(right) // inner
    for i0 in range(0, rows, 2):
        i1 = min(i0 + 1, rows - 1)
        for j0 in range(0, i1 + 1 if symmetric else columns, 3):
            j1, j2 = min(j0 + 1, columns - 1), min(j0 + 2, columns - 1)
            upper, lower = i0 * columns, i1 * columns
            s0, s1, s2 = get(out, upper + j0), get(out, upper + j1), get(out, upper + j2)
            t0, t1, t2 = get(out, lower + j0), get(out, lower + j1), get(out, lower + j2)
            for r in range(inner):
                a, b = get(left, i0 * inner + r), get(left, i1 * inner + r)
                x, y, z = get(right, j0 * inner + r), get(right, j1 * inner + r), get(right, j2 * inner + r)
                s0, s1, s2 = s0 + a * x, s1 + a * y, s2 + a * z
                t0, t1, t2 = t0 + b * x, t1 + b * y, t2 + b * z
            for column, s, t in ((j0, s0, t0), (j1, s1, t1), (j2, s2, t2)):
                put(out, upper + column, s)
                put(out, lower + column, t)


@kernel
def cholesky(matrix: Floats, size: int, least_pivot: Floats) -> None:
    """Replace the lower triangle by its Cholesky factor L, with 1 / L[j, j] on the diagonal.

    A lane turns NaN if one of its pivots is not above `least_pivot`.
    """
    for j in range(size):
        diagonal = j * size + j
        for i in range(j, size):
            entry = get(matrix, i * size + j)
            for r in range(j):
                entry = entry - get(matrix, i * size + r) * get(matrix, j * size + r)
            if i > j:
                put(matrix, i * size + j, entry * get(matrix, diagonal))
            else:
                put(matrix, diagonal, entry)
                for lane in range(LANES):
                    pivot = matrix[diagonal, lane]
                    matrix[diagonal, lane] = 1 / np.sqrt(pivot if pivot > least_pivot[lane] else np.nan)


@kernel
def solve_lower(factor: Floats, vector: Floats) -> None:
    """Replace `vector` by L^-1 vector."""
    size = len(vector)
    for i in range(size):
        entry = get(vector, i)
        for j in range(i):
            entry = entry - get(factor, i * size + j) * get(vector, j)
        put(vector, i, entry * get(factor, i * size + i))


@kernel
def solve_upper(factor: Floats, vector: Floats) -> None:
    """Replace `vector` by L'^-1 vector."""
    size = len(vector)
    for i in range(size - 1, -1, -1):
        entry = get(vector, i)
        for j in range(i + 1, size):
            entry = entry - get(factor, j * size + i) * get(vector, j)
        put(vector, i, entry * get(factor, i * size + i))


@summing_kernel
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for t in range(len(left)):
        total += left[t] * right[t]
    return total


@kernel
def orthonormalize(series: Floats, triangle: Floats, done: int) -> None:
    """QR factorisation in place, by Gram-Schmidt run twice, of the rows of `series` after the first `done`.

    `triangle` receives R. A row that depends on the earlier ones becomes zero.
    """
    for i in range(done, len(series)):
        row = series[i]
        before = np.sqrt(dot(row, row))
        for sweep in range(2):
            for j in range(i):
                earlier = series[j]
                share = dot(earlier, row)
                triangle[j, i] = share + (triangle[j, i] if sweep else 0.0)
                for t in range(len(row)):
                    row[t] -= share * earlier[t]
        after = np.sqrt(dot(row, row))
        triangle[i, i] = after
        scale = 1 / after if after > 1e-14 * before else 0.0
        for t in range(len(row)):
            row[t] *= scale
