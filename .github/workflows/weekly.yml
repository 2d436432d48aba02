# Runs only where the repository's variable NOTHOT_MAINTAINER is "true", and so in no lecturer's copy.
name: Newest dependencies
on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  test:
    if: vars.NOTHOT_MAINTAINER == 'true'
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13", "3.14", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 180
    env:
      NOTHOT_RUNTIME: official
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install uv
      # A date in the future lifts the one in pyproject.toml, for this environment alone.
      - run: uv sync --upgrade --exclude-newer 2999-01-01 --python ${{ matrix.python }}
      - run: uv run --no-sync pytest -m "not (browser or install or weekly)"
      # The browser tests look for Chromium on the PATH, which only the Linux runner provides.
      - run: uv run --no-sync pytest tests -m "(${{ runner.os == 'Linux' && 'browser or install' || 'install' }}) and not weekly"
  every-chapter-in-the-browser:
    if: vars.NOTHOT_MAINTAINER == 'true'
    runs-on: ubuntu-latest
    timeout-minutes: 180
    env:
      NOTHOT_RUNTIME: official
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # One test builds the first release, to upgrade from it.
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install -r uv.txt
      - run: uv run pytest tests -m weekly --dist worksteal
