"""Chooses what to show when there is too much, and says what was chosen."""

import numpy as np
import pandas as pd

from reports.parts import Table, Views


def evenly(rows: pd.DataFrame, limit: int) -> pd.DataFrame:
    """At most `limit` rows at even steps, the first and last among them."""
    return rows.iloc[np.linspace(0, len(rows) - 1, min(limit, len(rows))).round().astype(int)]


def real_first(rows: pd.DataFrame, limit: int) -> pd.DataFrame:
    """Real rows at even steps, then simulated ones if there is room."""
    real = evenly(rows[~rows["simulated"]], limit)
    return pd.concat([real, evenly(rows[rows["simulated"]], limit - len(real))])


def stated(shown: int, total: int, things: str, how: str, view: str) -> str:
    """The sentence that owns up to a selection. Blank if nothing is left out."""
    return f"Showing {shown:,} of {total:,} {things}, {how}. The view {view} has all." * (shown < total)


def first_rows(
    views: Views, title: str, query: str, how: str, view: str, limit: int = 40, folded: bool = False
) -> Table:
    """A table of the head of a sorted query."""
    total = int(views.frame(f"select count(*) from ({query})").iloc[0, 0])
    rows = views.frame(f"{query} limit {limit}")
    return Table(title, rows, stated(len(rows), total, "rows", how, view), folded)
