project:
  type: default
  render: ["*.qmd"]

format:
  html:
    toc: true
    embed-resources: true
    css: style.css
