"""The science, as plain functions: arrays or frames in, frames out. No files, no database."""
