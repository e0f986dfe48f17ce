"""Registers reported factors and the evidence."""

from inventory.factors.demo import write_demo
from inventory.factors.evidence import EVIDENCE
from inventory.factors.factors_kind import FACTORS
from inventory.factors.fits import FITS
from inventory.plugin import Subject

SUBJECT = Subject(kinds=(FACTORS,), steps=(EVIDENCE, FITS), demo=write_demo)
