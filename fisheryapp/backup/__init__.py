"""A whole installation as one zip file, which any supported database and storage can take back.

`manifest.json` has the format's number and the migrations that had been applied. `tables/TABLE.jsonl` has
the column names on its first line, then a row on each. `files/` has every stored file that a row names.
"""
