"""The names of a table's columns, from the rows above its data."""

from collections import Counter
from collections.abc import Sequence

from breaklib.reading import words
from breaklib.reading.numbers import is_number
from breaklib.reading.sheet import Sheet


def find_header(sheet: Sheet, above: Sequence[int], corner: int | None, columns: Sequence[int]) -> int | None:
    """The row among `above` that best names `columns`. `corner` is the column of dates."""

    def merit(row: int) -> tuple[float, ...]:
        cells = [cell for at in columns if (cell := sheet.columns[at][row]) and cell.strip("-=:_ ")]
        label = sheet.columns[corner][row] if corner is not None else ""
        return (
            bool(cells),
            sheet.separator != " " or sheet.widths[row] == sheet.widths[above[-1] + 1],
            2 * len(cells) >= len(columns) and (words.names_dates(label) or words.names_series(label)),
            not all(map(words.is_unit, cells)),
            not all(map(is_number, cells)),
            len(cells) if sheet.unit != "column" else len(set(cells)),
            len(set(cells)),
            sheet.unit != "column" and sum(map(bool, sheet.row(row))) + (not label),
            -row if sheet.unit == "column" else row,
        )

    best = max(above, key=merit, default=None)
    return best if best is not None and merit(best)[0] else None


def name_columns(sheet: Sheet, header: int | None, above: Sequence[int], columns: Sequence[int]) -> list[str]:
    """A distinct name for each column. Other heading rows tell equal names apart, and fill in absent ones."""
    names = [" ".join(sheet.columns[at][header].splitlines()) if header is not None else "" for at in columns]
    names = [name[1:-1] if len(name) > 2 and name[0] == name[-1] == "'" else name for name in names]
    near = sorted((row for row in above if header is not None and row != header), key=lambda row: abs(row - header))  # type: ignore[operator]
    for row in near[:6]:
        counts, group, groups = Counter(names), "", []
        for at in columns:
            group = sheet.columns[at][row] or group  # a merged cell is stored in its first column
            groups.append(group)
        if len(set(zip(groups, names, strict=True))) > len(counts):
            names = [
                f"{group} {name}".strip() if counts[name] > 1 else name
                for group, name in zip(groups, names, strict=True)
            ]
    distinct: dict[str, None] = {}
    for at, name in zip(columns, names, strict=True):
        name = name or ("value" if len(columns) == 1 else f"column{at + 1}")
        while name in distinct:
            name = f"{name}_{at + 1}"
        distinct[name] = None
    return list(distinct)
