# `.ci/run docs` builds the manual into build/site. It is read from files, with no network.
site_name: mpcta
site_description: Exact delay laws and fast simulation for multichannel contention trees
site_dir: build/site
use_directory_urls: false
exclude_docs: |
  *.pyc
  /theme/*.py

nav:
  - Home: index.md
  - Guide:
      - guide/start.md
      - guide/logs.md
      - guide/simulating.md
      - guide/planning.md
      - guide/sweeps.md
      - guide/plots.md
      - guide/studies.md
      - guide/cells.md
      - guide/protocol.md
      - guide/embedding.md
  - Reference:
      - reference/model.md
      - reference/traffic.md
      - reference/api.md
      - reference/command.md
      - reference/store.md
      - reference/limits.md
      - reference/platforms.md
      - reference/performance.md
  - Methods:
      - methods/exact.md
      - methods/subtrees.md
      - methods/steady-state.md
      - methods/paper.md
      - methods/simulation.md
      - methods/traffic-simulation.md
      - methods/rare-tails.md
      - methods/planning.md
      - methods/contributing.md

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [theme/extra.css]
extra:
  generator: false
  # The offline plugin links to a CDN unless a script with "iframe-worker" in its name is here.
  polyfills: [theme/iframe-worker.js]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/theme/hooks.py]

markdown_extensions:
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search:
      separator: '[\s.,:=()]+|(?<!\w)-+'
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_section_style: list
            extensions: [docs/theme/signatures.py]
            filters: ["!^_"]
            heading_level: 3
            line_length: 80
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
