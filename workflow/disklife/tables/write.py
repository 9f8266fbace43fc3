"""CSV text that a spreadsheet opens safely."""

import pandas as pd


def csv_text(table: pd.DataFrame) -> str:
    """Return the table as CSV, with numbers in full; None and NaN stay empty.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Text beyond ASCII
    gets a byte-order mark, without which Excel reads it in the local code page.
    """
    safe = table.copy(deep=False)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        safe[name] = table[name].map(_cell)
    text = safe.rename(columns=_cell).to_csv(index=False, lineterminator="\n")
    return text if text.isascii() else "\ufeff" + text


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    runs = text.lstrip().startswith(tuple("=+-@＝＋－＠")) or text.startswith(("\t", "\n"))
    # A spreadsheet set to semicolons or tabs starts a new cell there, whatever the quotes say.
    for delimiter in ";\t":
        for sign in "=+-@":
            text = text.replace(delimiter + sign, f"{delimiter}'{sign}")
    return "'" + text if runs else text
