"""A model written as a formula. It sees the frame's columns and a fixed list of transforms, nothing else."""

import ast
import re
import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
import pandas as pd

from breaklib.design.calendar import calendar_column
from breaklib.design.columns import find_column, from_series, matching
from breaklib.design.model import Column
from breaklib.design.row_dates import single_level, with_dates
from breaklib.design.timeline import Timeline
from breaklib.errors import BreakTestError

# Transforms that learn from the data: knots, means, orthogonal polynomials.
LEARNED = ("bs", "cr", "cc", "poly", "center", "scale")
ELEMENTWISE = {"abs": np.abs, "sqrt": np.sqrt, "sin": np.sin, "cos": np.cos}
SHIFTS = ("lag", "lead", "diff")
TRANSFORMS = (*LEARNED, *SHIFTS, "log", "log10", "log2", "exp", *ELEMENTWISE, "C", "I")
# The codings that C() takes after its column, as patsy and R spell them.
CONTRASTS = re.compile(r"Treatment|Sum|Helmert|Poly|Diff|contr\.(treatment|sum|helmert|poly|diff|SAS)")
NUMPY_EXTRAS = ("where", "clip", "round", "pi", "e", "nan")
# Functions that give a missing value an ordinary answer; and those by which the user asks for just that.
DECIDING = re.compile(r"C|np\.(greater.*|less.*|(not_)?equal|logical_.*|signbit|copysign)")
ASKING = ("np.isnan", "np.isfinite")
SYNTAX = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.List, ast.Tuple, ast.Constant, ast.keyword)
OPERATORS = (ast.operator, ast.unaryop, ast.cmpop, ast.expr_context)


@dataclass
class Formula:
    """A parsed formula.

    `variables` maps each name, as the formula spells it, to whether it is only used as categories. `reach` and `ahead`
    are the periods that it looks back and forward. `feedback` lists the terms made from y that are no plain lags.
    `needs` gives for a factor the variables, with their lags, whose missing values it would turn into numbers.
    `learns` says that it has one of the LEARNED transforms. `expanded` is the text with nothing left implicit, and
    `responses` are the variables on its left, in lower case.
    """

    text: str
    sides: Any
    intercept: bool
    expanded: str = ""
    responses: set[str] = field(default_factory=set)
    variables: dict[str, bool] = field(default_factory=dict)
    reach: int = 0
    ahead: int = 0
    learns: bool = False
    feedback: list[str] = field(default_factory=list)
    needs: dict[str, set[tuple[str, int]]] = field(default_factory=dict)

    def columns(self, data: pd.DataFrame) -> list[Column]:
        """The frame's columns that the formula uses, in the order of `variables`."""
        columns: list[Column] = []
        for name, categorical in self.variables.items():
            if columns and (column := calendar_column(data, name, categorical)):
                columns.append(column)
                continue
            label = find_column(data, name)
            series = data[label]
            words = series.dtype.kind == "O" and pd.to_numeric(series.astype(object), errors="coerce").isna().all()
            if columns and (isinstance(series.dtype, pd.CategoricalDtype) or words or categorical):
                coded = pd.Categorical(series)
                codes = np.where(coded.codes >= 0, coded.codes, np.nan)
                columns.append(Column(str(label), codes, single_level(series.index), levels=coded.categories))
            else:
                columns.append(from_series(series, str(label)))
        return columns

    def rows(self, asked: range, lags: int, nobs: int) -> range:
        """The rows that the right side needs, to give its values in the `asked` rows and the `lags` before them."""
        return range(max(0, asked.start - lags - self.reach), min(asked.stop + self.ahead, nobs))

    def evaluate(self, columns: list[Column], timeline: Timeline, rows: range, since: int | None) -> list[Column]:
        """y and then the regressors, on these rows. Knots and the like are learnt from those before `since`."""
        response = self._side(self.sides.lhs, columns, timeline, range(len(timeline)), since)
        if len(response) != 1:
            raise BreakTestError(f"The left side of the formula {self.text!r} must be one series of numbers.")
        return response + self.regressors(columns, timeline, rows, since)

    def regressors(self, columns: list[Column], timeline: Timeline, rows: range, since: int | None) -> list[Column]:
        return self._side(self.sides.rhs, columns, timeline, rows, since)

    def _side(
        self, side: Any, columns: list[Column], timeline: Timeline, rows: range, since: int | None
    ) -> list[Column]:
        learnt: dict[str, Any] = {}
        if self.learns and since is not None and rows.start < since < rows.stop:
            learnt = self._evaluated(side, columns, timeline, range(rows.start, since), {})[1]
        return self._evaluated(side, columns, timeline, rows, learnt)[0]

    def _evaluated(
        self, side: Any, columns: list[Column], timeline: Timeline, rows: range, learnt: dict[str, Any]
    ) -> tuple[list[Column], dict[str, Any]]:
        """The side's columns, and what its transforms have learnt. They learn only what is not in `learnt`."""
        from formulaic.transforms import TRANSFORMS as LIBRARY

        part = timeline.take(slice(rows.start, rows.stop))
        frame, blank = pd.DataFrame(index=range(len(rows))), np.zeros(len(rows), dtype=bool)
        for name, column in zip(self.variables, columns, strict=True):
            values = frame[name] = column.values[rows.start : rows.stop]
            if column.levels is not None and side is self.sides.rhs:
                codes = np.nan_to_num(values, nan=-1).astype(int)
                frame[name] = pd.Categorical.from_codes(codes, column.levels).remove_unused_categories()
                blank |= codes < 0

        def lag(x: Any, k: int = 1) -> pd.Series:
            return pd.Series(part.lagged(np.asarray(x, dtype=np.float64), k))

        def diff(x: Any, k: int = 1) -> pd.Series:
            return lag(x, 0) - lag(x, k)

        def categories(x: Any, *args: Any, **kwargs: Any) -> Any:
            """Whole numbers keep their names, as C(q)[T.2], though they are held as floats."""
            if getattr(x, "dtype", None) == np.float64 and (np.nan_to_num(x) % 1 == 0).all():
                x = pd.Series(x).astype("category").cat.rename_categories(int)
            return LIBRARY["C"](x, *args, **kwargs)

        context = {name: _skipping_missing(name, LIBRARY[name]) for name in LEARNED} | ELEMENTWISE
        context |= {"lag": lag, "lead": lambda x, k=1: lag(x, -k), "diff": diff, "C": categories}
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                matrix = side.get_model_matrix(frame, context=context, na_action="ignore", transform_state=learnt)
                numbers = matrix.to_numpy(dtype=np.float64)
        except Exception as error:  # a transform may raise anything
            raise BreakTestError(f"The formula {self.text!r} cannot be evaluated: {_gist(error)}") from None
        # A NaN made from known values, as by the logarithm of a negative one, is an error and no missing value.
        known = _all_known(frame, part, self.reach, self.ahead)
        numbers = np.where(np.isnan(numbers) & known[:, None], np.inf, numbers)
        full = np.full((len(timeline), numbers.shape[1]), np.nan)
        full[rows.start : rows.stop] = np.where(blank[:, None], np.nan, numbers)
        variables = dict(zip(self.variables, columns, strict=True))
        result = []
        for term, positions in matrix.model_spec.term_indices.items():
            for name, back in set().union(*(self.needs.get(factor.expr, set()) for factor in term.factors)):
                missing = np.isnan(part.lagged(np.where(frame[name].isna(), np.nan, 0.0), back))
                full[np.ix_(rows.start + np.flatnonzero(missing), list(positions))] = np.nan
            group = str(term) if len(positions) > 1 else None
            for j in positions if str(term) != "1" else ():
                name = str(matrix.columns[j])
                same = variables.get(name, Column(name, full[:, j]))
                result.append(Column(same.name, full[:, j], group=group, calendar=same.calendar))
        return result, dict(matrix.model_spec.transform_state)


def _all_known(frame: pd.DataFrame, timeline: Timeline, reach: int, ahead: int) -> Any:
    """The rows that have every variable, as do the `reach` periods before them and the `ahead` after."""
    known = frame.notna().all(axis=1).to_numpy()
    ticks, result = timeline.ticks[known], np.zeros(len(frame), dtype=bool)
    if (span := reach + ahead) < len(ticks):
        result[np.flatnonzero(known)[reach : len(ticks) - ahead]] = ticks[span:] - ticks[: len(ticks) - span] == span
    return result


def _skipping_missing(name: str, transform: Callable[..., Any]) -> Callable[..., Any]:
    """The transform applied to the finite values only. Missing and infinite values pass through it."""
    from formulaic.utils.stateful_transforms import stateful_transform

    def apply(x: Any, *args: Any, _state: Any = None, **kwargs: Any) -> Any:
        if name == "bs" and _state:  # later rows may lie outside the knots
            kwargs.setdefault("extrapolation", "extend")
        values = np.asarray(x, dtype=np.float64)
        known = np.isfinite(values)
        result = transform(values[known], *args, _state=_state, **kwargs)
        result = getattr(result, "__wrapped__", result)
        if isinstance(result, dict):
            result = np.column_stack([column for key, column in result.items() if not str(key).startswith("__")])
        full = np.repeat(values[:, None], np.size(result) // known.sum(), axis=1)
        full[known] = np.reshape(result, (known.sum(), -1))
        return full[:, 0] if full.shape[1] == 1 else dict(enumerate(full.T, start=1))

    return cast("Callable[..., Any]", stateful_transform(apply))


def _gist(error: Exception) -> str:
    lines = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).strip().splitlines()
    return lines[0] if lines else type(error).__name__


def parse_formula(text: str, data: pd.DataFrame, constant: bool, apart: Sequence[Hashable] = ()) -> Formula:
    """`apart` lists the columns that have another part to play, and that a "." in the formula leaves out."""
    import formulaic

    left, _, right = text.partition("~")
    if re.search(dot := r"(?<![\w.)`])\.(?![\w.])", right):  # "." stands for all the other columns
        taken = [*with_dates(data.reset_index(drop=True))[1], *apart]
        taken += [label for name in re.findall(r"(?<=`)[^`]+(?=`)|[\w.]+", left) for label in matching(data, name)]
        others = " + ".join(f"`{label}`" for label in data.columns if label not in taken)
        right = re.sub(dot, lambda _: f"({others or 1})", right)
    expanded = f"{left}~{right}" + ("" if constant else " - 1")
    try:
        sides: Any = formulaic.Formula(expanded)
        left_terms, right_terms = list(sides.lhs), list(sides.rhs)
        factors = [factor for term in left_terms + right_terms for factor in term.factors]
        responses = [factor.expr for term in left_terms for factor in term.factors]
    except AttributeError:
        raise BreakTestError(f"The formula {text!r} must have the form 'y ~ a + b', with no '|'.") from None
    except Exception as error:  # the parser passes on Python's own errors too
        raise BreakTestError(f"The formula {text!r} cannot be read: {_gist(error)}") from None
    formula = Formula(text, sides, intercept=any(str(term) == "1" for term in right_terms), expanded=expanded)
    uses = {}
    for factor in factors:
        if factor.eval_method.value == "lookup":
            formula.variables[factor.expr] = False
            uses[factor.expr] = {factor.expr.casefold()}
        elif factor.eval_method.value == "python":
            uses[factor.expr] = _read_expression(factor.expr, formula)
    formula.responses = {name for response in responses for name in uses.get(response, ())}
    for code, names in uses.items():
        plain = code in responses or re.fullmatch(
            rf"lag\(`?{re.escape(''.join(responses))}`?(, (k=)?\d+)?\)", code, re.I
        )
        if not plain and names & formula.responses:
            formula.feedback.append(code)
    for name in formula.variables:
        if any(re.search(rf"(?<![\w.]){re.escape(name)}\(", code) for code in uses if name in TRANSFORMS):
            raise BreakTestError(
                f"The formula uses {name} both as a column and as the transform {name}(). "
                f"Write the column as {name.swapcase()}: its letter case does not matter."
            )
    if not formula.variables:
        raise BreakTestError(f"The formula {text!r} names no column. Write it as 'y ~ a + b'.")
    return formula


def _read_expression(code: str, formula: Formula) -> set[str]:
    """Record the variables and lags of one factor, and return its variables. Only arithmetic and transforms pass."""
    names = set()
    quoted = {f"_quoted_{j}": name for j, name in enumerate(re.findall(r"`([^`]*)`", code))}
    aliases = iter(quoted)

    def refuse(what: str) -> BreakTestError:
        return BreakTestError(
            f"The formula cannot use {what}. It takes columns, arithmetic, numpy's elementwise functions such as "
            f"np.maximum, and: {', '.join(TRANSFORMS)}. Compute anything else as a column first."
        )

    def from_numpy(node: ast.AST) -> bool:
        if not (isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id == "np"):
            return False
        return node.attr in NUMPY_EXTRAS or isinstance(vars(np).get(node.attr), np.ufunc)

    def visit(node: ast.AST, lags: set[int], hidden: bool, categorical: bool = False) -> None:
        """The node is used at these `lags`. If `hidden`, a missing value of it would not make the factor missing."""
        if isinstance(node, ast.Name):
            name = quoted.get(node.id, node.id)
            formula.variables[name] = formula.variables.get(name, True) and categorical
            if hidden:
                formula.needs.setdefault(code, set()).update((name, lag) for lag in lags)
            names.add(name.casefold())
            formula.reach, formula.ahead = max(formula.reach, *lags), max(formula.ahead, -min(lags))
        elif isinstance(node, ast.Call):
            function = ast.unparse(node.func)
            if function not in TRANSFORMS and not from_numpy(node.func):
                raise refuse(f"{function}()")
            arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
            formula.learns |= function in LEARNED
            if function in SHIFTS:
                lags = {lag + shift for lag in lags for shift in _shifts(function, node, arguments)}
            for place, argument in enumerate(arguments):
                if function == "C" and place and (settings := _contrast_settings(argument)) is not None:
                    for setting in settings:
                        visit(setting, lags, hidden)
                    continue
                hides = hidden or bool(DECIDING.fullmatch(function)) or (function, place) == ("np.where", 0)
                visit(argument, lags, hides and function not in ASKING, function == "C")
        elif isinstance(node, SYNTAX):
            for child in ast.iter_child_nodes(node):
                visit(child, lags, hidden or isinstance(node, ast.Compare))
        elif not (isinstance(node, OPERATORS) or from_numpy(node)):
            raise refuse(ast.unparse(node))

    try:
        visit(ast.parse(re.sub(r"`[^`]*`", lambda _: next(aliases), code).strip(), mode="eval").body, {0}, False)
    except SyntaxError:
        raise BreakTestError(f"The formula {formula.text!r} cannot be read at {code!r}.") from None
    return names


def _shifts(function: str, call: ast.Call, arguments: list[ast.expr]) -> set[int]:
    """The lags at which lag(), lead() or diff() takes its series. A lead is a negative lag."""
    periods = ast.unparse(arguments[1]) if len(arguments) > 1 else "1"
    if not re.fullmatch(r"[1-9]\d{0,8}" if function == "diff" else r"-?\d{1,9}", periods):
        least = ", 1 or more" * (function == "diff")
        raise BreakTestError(f"The number of periods in {ast.unparse(call)} must be a whole number{least}.")
    return {"lag": {int(periods)}, "lead": {-int(periods)}, "diff": {0, int(periods)}}[function]


def _contrast_settings(node: ast.expr) -> list[ast.AST] | None:
    """The arguments of a coding such as Sum or Treatment("a"); None if the node is no coding."""
    if isinstance(node, ast.Call):
        return [*node.args, *node.keywords] if CONTRASTS.fullmatch(ast.unparse(node.func)) else None
    return [] if CONTRASTS.fullmatch(ast.unparse(node)) else None
