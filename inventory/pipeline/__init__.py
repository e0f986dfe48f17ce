"""The build: find what changed, work on a copy, publish by rename."""
