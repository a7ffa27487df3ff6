project:
  type: default
  render: ["*.qmd", "!templates/"]

format:
  html:
    toc: true
    embed-resources: true
    html-math-method: mathml
    code-overflow: wrap
    fig-width: 6.5
    fig-height: 4
    css: style.css
