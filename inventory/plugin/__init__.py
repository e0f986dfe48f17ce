"""What a subject (lab, aircraft, ...) gives the build, and what the build gives it. See docs/extending.md."""

from inventory.plugin.contexts import ExportContext, Finder, Load, LoadContext, StepContext
from inventory.plugin.options import Biome, ExportOptions, Filters, Settings, Source
from inventory.plugin.parts import Export, Kind, Step, Subject

__all__ = [
    "Biome",
    "Export",
    "ExportContext",
    "ExportOptions",
    "Filters",
    "Finder",
    "Kind",
    "Load",
    "LoadContext",
    "Settings",
    "Source",
    "Step",
    "StepContext",
    "Subject",
]
