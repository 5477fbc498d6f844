# The settings of Zensical, which tools/manual.py runs.
site_name: thermcond
site_description: Thermal conductivity and viscosity of refrigerants and their blends
use_directory_urls: false  # so that a built site also opens from the disk
docs_dir: build/manual

theme:
  font: false  # none is fetched from another host
  features: [navigation.sections, content.code.copy]

validation: {invalid_links: true, invalid_link_anchors: true}

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warnings: false}  # the types stand in the signatures
            extensions: [griffe_sphinx]  # for the comments that start with #:
            filters: ["!^_"]
            heading_level: 3
            inherited_members: [jacobian]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - Home: index.md
      - tutorial.md
      - platforms.md
      - examples.md
  - Python:
      - usage.md
      - blends.md
      - compile.md
      - gradients.md
  - Other ways in:
      - coolprop-programs.md
      - from-coolprop.md
      - simulators.md
      - command-line.md
      - tables.md
      - export.md
  - Your own data:
      - lab.md
      - fluid-files.md
  - Reference:
      - api.md
      - fluids.md
      - limits.md
      - models.md
      - validation.md
      - performance.md
      - changelog.md
  - Development:
      - architecture.md
      - glossary.md
