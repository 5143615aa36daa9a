# Every hook runs a tool from .venv, so none needs the network. CONTRIBUTING.md says how to set them up.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: Lint Python
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: Format Python
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, markdown]
      - id: imports
        name: Check the layers of imports
        entry: .venv/bin/lint-imports
        language: system
        types: [python]
        pass_filenames: false
      - id: javascript
        name: Lint JavaScript, and check its format
        entry: scripts/javascript check
        language: system
        types: [javascript]
        pass_filenames: false
