"""Fatigue life, failure probability and shape optimisation of rotating disks.

The names in `__all__` are the public API. They load on first use, so the command line starts fast.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "errors": ("InputError", "RunError"),
    "api": ("StudyResults", "analyse", "failure_probability", "read_results", "run_study"),
    "study.material": ("load_material",),
    "materials.curves": ("StrainLife",),
    "fatigue.strain_life": ("coffin_manson", "morrow", "smith_watson_topper"),
    "fatigue.laws.fatemi_socie": ("fatemi_socie", "shear_curve"),
    "fatigue.critical_plane": ("History", "critical_plane"),
    "fatigue.notch": ("RambergOsgood", "neuber", "neuber_cycle"),
    "fatigue.chaboche": ("fit_chaboche",),
    "fatigue.counting": ("count_cycles",),
    "fatigue.damage": ("corten_dolan", "miner"),
    "fitting.life_fit": ("fit_lives",),
}
_MODULES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'disklife' has no attribute '{name}'")
    return getattr(import_module(f"disklife.{_MODULES[name]}"), name)
