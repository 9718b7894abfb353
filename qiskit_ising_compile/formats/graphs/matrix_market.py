"""Matrix Market, through SciPy."""

import io
import re

import numpy as np

from ..errors import check_size, library_reader, line_error
from ..file import File
from ..text.numerals import as_whole, read_weights
from ..text.rows import split_rows
from .matrix import Square

BANNER = r'[ \t"]*%+MatrixMarket\b(.*)'


def read_matrix_market(file: File) -> Square:
    from scipy.io import mmread

    text = file.text
    banner, rows = re.search(f"(?im)^{BANNER}", text), split_rows(text)
    line = text.count("\n", 0, banner.start()) + 1 if banner else 1
    kind = re.findall(r"[-\w]+", banner[1].lower()) if banner else []
    if len(kind) != 4:
        raise line_error(
            line, "Matrix Market starts like `%%MatrixMarket matrix coordinate real symmetric`."
        )
    if not (rows := [row for row in rows if row.line > line]):
        raise line_error(line, "no matrix follows; fetch the whole file.")
    is_sparse, (header, *body) = kind[1] == "coordinate", rows
    sizes = [size for size in map(as_whole, header.cells) if size is not None]
    if not len(sizes) == len(header.cells) == 2 + is_sparse or not 0 < sizes[0] == sizes[1]:
        raise line_error(header.line, f"{' '.join(header.cells)!r:.40} is not a square's size.")
    check_size(sizes[0], "rows", header.line)
    # A dense file lists the whole matrix, or one triangle with or without the diagonal.
    size, triangle = sizes[0], sizes[0] * (sizes[0] - 1) // 2
    dense = {"general": size**2, "skew-symmetric": triangle}.get(kind[3], triangle + size)
    if len(body) != (promised := sizes[2] if is_sparse else dense):
        raise line_error(
            header.line,
            f"the header promises {promised} entries, but {len(body)} follow; "
            "fetch the whole file, or correct the header.",
        )

    # SciPy would read 1,5 and 1.5x in part, and skip what follows, so it gets clean numbers.
    width = 2 * is_sparse + {"pattern": 0, "complex": 2}.get(kind[2], 1)
    for row in body:
        if len(row.cells) != width or (is_sparse and None in map(as_whole, row.cells[:2])):
            raise line_error(row.line, f"{' '.join(row.cells)!r:.40} is no entry of this matrix.")
    numbers = np.reshape(read_weights(body, 0), (-1, width))
    kind[2] = "real" if kind[2].endswith("integer") else kind[2]
    clean = io.BytesIO()
    top = f"%%MatrixMarket {' '.join(kind)}\n{' '.join(map(str, sizes))}"
    np.savetxt(clean, numbers, "%.17g", header=top, comments="")
    with library_reader("Matrix Market"):
        matrix = mmread(io.BytesIO(clean.getvalue()))
    if is_sparse and kind[3] != "general":
        pairs = np.unique(numbers[:, :2], axis=0)
        if len(np.unique(np.sort(pairs), axis=0)) < len(pairs):
            raise line_error(
                line,
                f"a {kind[3]} file lists each pair once, but this one has both triangles; "
                "write `general` here.",
            )
    return Square.numbered(matrix.toarray() if is_sparse else matrix)
