# The title and the author come from course.toml.
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/.ipynb_checkpoints", tests, nothot, dist]
execute:
  execute_notebooks: cache
  timeout: 900
  stderr_output: warn
parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]
html:
  use_repository_button: false
  use_issues_button: false
launch_buttons:
  binderhub_url: ""
sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    chapters: _ext
    contents: _ext
    glossary: _ext
    offline: _ext
    spellings: _ext
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_ivar: true
    myst_dmath_double_inline: true
    myst_heading_anchors: 2
    html_css_files: [course.css]
    html_js_files: [course.js]
    html_static_path: [book/_style]
    html_scaled_image_link: false
    html_theme_options:
      navbar_persistent: []
      use_download_button: true
    mathjax_path: tex-svg-full.js
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, text/html, 5]]
