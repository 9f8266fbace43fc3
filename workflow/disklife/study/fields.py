"""The path from which the first release offered `Quantity`; see `sections`."""

from disklife.study.sections import Name, Quantity, Section

__all__ = ["Name", "Quantity", "Section"]
