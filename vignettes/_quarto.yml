project:
  type: default
  render: ["*.qmd", "!templates/"]

execute:
  warning: false # each table repeats its own

format:
  html:
    toc: true
    embed-resources: true
    html-math-method: mathml
    code-overflow: wrap
    grid: { body-width: 900px }
    fig-width: 6.5
    fig-height: 4
    css: style.css
