"""Warnings, and the design that each holds at."""

from collections.abc import Iterable

from disklife.results.summary import Summary


def placed(warning: str, place: str, *, optimising: bool) -> str:
    return f"At the {place}: {warning}" if optimising else warning


def warn(summary: Summary, place: str, warnings: Iterable[str], *, optimising: bool) -> None:
    """Add warnings, saying where they hold unless that is at both designs."""
    for warning in warnings:
        if (said := placed(warning, "start", optimising=True)) in summary.warnings:
            summary.warnings[summary.warnings.index(said)] = warning
        else:
            summary.warnings.append(placed(warning, place, optimising=optimising))


def percent(share: float) -> str:
    return f"{100 * share:.2g}%".replace("1e+02", "100")
