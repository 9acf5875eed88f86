site_name: mesa_evac
site_description: Pedestrian evacuation for Mesa
use_directory_urls: false
hooks: [docs/site_hooks.py]
exclude_docs: |
  /*.py
  __pycache__/
validation:
  anchors: warn
  unrecognized_links: warn
  omitted_files: warn
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            merge_init_into_class: true
            separate_signature: true
            filters: ["!^_"]
nav:
  - Home: index.md
  - Tutorial:
      - tutorial/first-run.md
      - tutorial/own-plan.md
      - tutorial/own-rule.md
      - tutorial/first-study.md
      - tutorial/reading-results.md
  - How to:
      - Describe a building and its people: scenarios.md
      - Read a floor plan: plans.md
      - Add storeys and stairs: storeys.md
      - Shut doors, add smoke and signs: building.md
      - Write behaviours: behaviours.md
      - Use ready-made social rules: social-rules.md
      - Run parameter studies: studies.md
      - Keep and export results: results.md
      - Measure flow and clogging: analysis.md
      - Draw and compare in the app: app.md
      - Use notebooks and make films: views.md
      - Work with Mesa's tools: mesa.md
      - Host the app for a class: server/README.md
  - The models:
      - walking.md
      - social-force.md
      - wayfinding.md
      - spherocylinders.md
      - grid-models.md
      - validation.md
      - performance.md
  - Worked studies:
      - Overview: models/README.md
      - The five papers:
          - models/two_doors/README.md
          - models/limited_view/README.md
          - models/competitive_egress/README.md
          - models/floor_field/README.md
          - models/dark_corridor/README.md
      - Behaviour:
          - models/guides/README.md
          - models/families/README.md
          - models/alarm/README.md
          - models/smoke_aids/README.md
          - models/station/README.md
      - Checks:
          - models/calibration/README.md
          - models/rimea/README.md
          - models/stairs/README.md
          - models/buildings/README.md
      - data/README.md
  - Reference:
      - command-line.md
      - parameters.md
      - api.md
      - architecture.md
      - CONTRIBUTING.md
