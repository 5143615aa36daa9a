# The manual. `mkdocs serve` previews it; the application builds it for itself, and serves it under Help.
site_name: Halieus
use_directory_urls: false

theme:
  # MkDocs's own themes use inline scripts, which the content security policy forbids.
  name: null
  custom_dir: frontend/manual
  static_templates: [search.html]

# Each entry is a pattern, and a page's title is its first heading. See `navigation` in the hooks.
nav:
  - Start here: [index.md, tutorial-manager.md, tutorial-scientist.md, tutorial-*.md, examples.md, isis-fish.md, glossary.md]
  - Describe a fishery: [editing.md, maps.md, assessments.md, landings.md, hindcast.md, status-quo.md, formulas.md, document.md, sharing.md]
  - Try policies: [policies.md, results.md, advice.md, experiments.md]
  - Models: [model.md, models/*, validation.md, bibliography.md]
  - Program: [library.md, library-reference.md, command-line.md, api.md, extending.md, architecture.md]
  - Reference: [fields.md, fields/*, files.md, limits.md, benchmarks.md]
  - Run a server: [deployment.md, accounts.md, upgrading.md]
  - More: ["*"]

hooks: [fisheryapp/help/hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            inherited_members: true
            extensions: [fisheryapp.help.library_reference]
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list

markdown_extensions:
  - tables
  - pymdownx.highlight: { use_pygments: false }
  - pymdownx.superfences
  - toc:
      # The same anchors as where the Markdown is read in a repository.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
