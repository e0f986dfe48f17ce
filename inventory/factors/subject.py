"""Registers reported factors and the evidence."""

from inventory.factors.evidence import EVIDENCE
from inventory.factors.fits import FITS
from inventory.plugin import Subject

SUBJECT = Subject(steps=(EVIDENCE, FITS))
