# Zensical builds the site from this file, whose form is that of MkDocs.
site_name: Stayline
site_description: Probabilistic fatigue and structural reliability, from wire tests to a tendon's probability of failure
# So that the site also opens from a folder, with no server.
use_directory_urls: false

theme:
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

# Each kind's page is reached from the list of kinds, so a new kind needs no entry here.
nav:
  - Start:
      - index.md
      - dashboard.md
      - tutorials.md
      - inspection-plan.md
      - railway-bridge.md
      - library.md
      - units.md
      - reports.md
  - Your files:
      - datasets.md
      - file-formats.md
      - tests-and-spectra.md
      - records.md
  - Analyses:
      - fields.md
      - ensemble.md
      - laboratory.md
      - length-and-strength.md
      - tendon-fatigue.md
      - loads-and-damage.md
      - design-checks.md
      - traffic-and-seas.md
      - cracks.md
      - markov.md
      - systems.md
  - The service:
      - monitoring.md
      - watch.md
      - structures.md
      - api.md
      - operations.md
      - storage.md
  - Reference:
      - reference/kinds.md
      - reference/library.md
      - reference/warnings.md
      - glossary.md
  - The project:
      - validation.md
      - benchmarks.md
      - architecture.md
      - contributing.md
