site_name: nhdp
site_description: See how crime clusters in a city at two scales at once
use_directory_urls: false  # so that site/index.html opens without a server

theme:
  name: material
  font: false  # web fonts would be fetched from the network
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

exclude_docs: /tools/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start here: index.md
  - Tutorial: tutorial.md
  - How to:
      - how-to/load-data.md
      - how-to/download.md
      - how-to/fit.md
      - how-to/read-the-maps.md
      - how-to/places.md
      - how-to/trends.md
      - how-to/check.md
      - how-to/export.md
      - how-to/share.md
      - how-to/python.md
      - how-to/host.md
  - Reference:
      - reference/files.md
      - reference/incidents.md
      - reference/counts.md
      - reference/boundaries.md
      - reference/checks.md
      - reference/settings.md
      - reference/columns.md
      - reference/commands.md
      - reference/python.md
      - reference/workspace.md
      - reference/glossary.md
      - reference/geo.md
  - Method:
      - method/model.md
      - method/counts.md
      - method/history.md
      - method/paper-sampler.md
      - method/other-methods.md
      - method/simulations.md
      - method/speed.md
  - For developers:
      - architecture.md
      - development.md
