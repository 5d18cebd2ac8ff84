# The generator does not know that these two are text.
content_type_overrides:
  application/openmetrics-text: text/plain
  application/yaml: text/plain
