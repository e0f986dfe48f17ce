"""Ageing of smoke particles by coagulation, after Sakamoto et al. (2016, doi:10.5194/acp-16-7709-2016)."""
