"""The manual, built by MkDocs and served under Help.

`docs` and `mkdocs.yml` in this folder are symbolic links, so that a wheel carries the manual's sources.
"""
