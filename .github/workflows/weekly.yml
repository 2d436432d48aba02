name: Newest dependencies
on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13", "3.14", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 180
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install uv
      - run: uv run --upgrade --python ${{ matrix.python }} pytest
      # The browser tests look for Chromium on the PATH, which only the Linux runner provides.
      - run: uv run --python ${{ matrix.python }} pytest tests -m "${{ runner.os == 'Linux' && 'browser or install' || 'install' }}"
  every-chapter-in-the-browser:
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
      - run: python -m pip install uv
      - run: uv run pytest tests -m weekly --dist worksteal
