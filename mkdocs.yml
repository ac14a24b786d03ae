site_name: nx-synclouvain
site_description: Fast, repeatable community detection for NetworkX, igraph, scanpy and tables
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            heading_level: 3
            members_order: source
            filters: ["!^_"]
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - How-to:
      - Use it from NetworkX: how-to/networkx.md
      - Use it from igraph: how-to/igraph.md
      - Read tables and matrices: how-to/tables.md
      - Cluster single cells: how-to/single-cells.md
      - Cluster two-mode data: how-to/two-mode.md
      - Cluster many small graphs: how-to/many-graphs.md
      - Choose the settings: how-to/choosing.md
      - Constrain the communities: how-to/constraints.md
      - Describe and draw a result: how-to/results.md
      - From groups to people: how-to/people.md
      - Tell whether it is chance: how-to/chance.md
      - Follow a graph that changes: how-to/changing.md
      - Cluster layers: how-to/layers.md
      - Use several machines: how-to/distributed.md
      - Come from another package: how-to/coming-from.md
  - Explanation:
      - The algorithm: algorithm.md
      - Methods beyond a plain search: methods.md
      - The guarantees: guarantees.md
      - Performance: performance.md
      - The paper's experiments: paper.md
      - Architecture and contributing: architecture.md
  - Reference:
      - Functions and classes: api.md
      - Errors, warnings and limits: limits.md
      - Glossary: glossary.md
