"""Laboratory burns, after Selimovic et al. 2018 (doi:10.5194/acp-18-2929-2018). See docs/lab.md."""
