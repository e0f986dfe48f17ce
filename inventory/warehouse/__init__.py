"""The DuckDB file: its tables, migrations, views and macros."""
