site_name: BANG
site_description: Causal discovery with hidden confounding
site_dir: build/site
strict: true
use_directory_urls: false

# The home page and the reference are made by this script.
hooks: [docs/site/hooks.py]
exclude_docs: site/hooks.py
watch: [README.md, bang_core]

nav:
  - Home: index.md
  - Guides:
      - An observational table: tutorial.md
      - A trial: guide-trial.md
      - A factorial experiment: guide-experiment.md
      - A questionnaire: guide-questionnaire.md
      - A time series: guide-series.md
      - Your own graph: guide-own-graph.md
  - Analysing your data:
      - dashboard.md
      - asking.md
      - trust.md
      - effects.md
      - series.md
      - questions.md
  - Learning and evaluating:
      - Teaching: teaching.md
      - ecology.md
      - comparing.md
      - Simulation studies: studies.md
  - Reference:
      - files.md
      - formats.md
      - The command: command.md
      - library.md
      - reference.md
  - Behind the scenes:
      - method.md
      - benchmarks.md
      - architecture.md
      - contributing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The reader's own fonts, so that nothing is loaded from another host.
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.follow, toc.integrate]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra:
  generator: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that GitHub makes, so that one link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
              warn_missing_types: false
              # Arguments that go together share a line, as in "progress, cancel".
              warn_unknown_params: false
            docstring_section_style: list
            filters: ["!^_"]
            line_length: 80
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
