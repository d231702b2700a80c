site_name: tolsel-evo
site_description: Multi-objective process selection and tolerance stack-up
strict: true
use_directory_urls: false  # so that site/index.html opens without a server
exclude_docs: hooks.py
hooks: [docs/hooks.py]
extra_css: [style.css]

nav:
  - Home: index.md
  - Tutorials:
      - tutorial-engineer.md
      - tutorial-researcher.md
  - How to:
      - stack-up-sheets.md
      - analysis.md
      - files.md
      - choosing.md
      - rejects.md
      - costing.md
      - sweeps.md
      - plants.md
      - curves.md
      - selective-assembly.md
      - solvers.md
      - experiments.md
      - extending.md
  - Methods:
      - methods.md
      - exact.md
      - metaheuristics.md
      - baselines.md
      - comparisons.md
  - Results:
      - which-solver.md
      - dissertation.md
      - studies.md
      - benchmarks.md
  - Reference:
      - commands.md
      - api.md
      - contributing.md

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
