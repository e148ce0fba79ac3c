"""Case files and data tables: schema and units."""
