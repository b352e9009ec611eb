site_name: worstcase
site_description: Proved worst-case ratios for i.i.d. prophet inequalities.
strict: true
use_directory_urls: false # so that the built pages can be opened from disk
theme:
  name: material
  custom_dir: manual/theme
  font: false # its web fonts would need the network
  palette: { primary: white }
  features: [navigation.sections, toc.integrate, navigation.footer, content.code.copy]
extra_css: [manual.css]
extra:
  polyfills: [search-from-disk/iframe-worker.js] # or the theme would download it
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
hooks: [manual/formulas.py, manual/reference.py]
markdown_extensions:
  - pymdownx.highlight: { pygments_lang_class: true }
  - pymdownx.superfences
  - toc: { permalink: true }
plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            merge_init_into_class: true
            inherited_members: true
            filters: ["!^_", "!^(title|lines)$"]
nav:
  - Start here: index.md
  - glossary.md
  - Using it:
      - commands.md
      - simplify.md
      - audit.md
      - evaluate.md
      - data.md
      - items.md
      - ex-ante.md
      - sweeps.md
      - api.md
      - embedding.md
      - reference.md
      - file-format.md
      - models.md
  - Results:
      - atlas.md
      - paper.md
      - benchmarks.md
  - How it works:
      - method.md
      - proof.md
      - tightness.md
      - infimum.md
