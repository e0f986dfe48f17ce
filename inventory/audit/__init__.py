"""The audit trail: what was loaded, what was refused, and what each build changed."""
