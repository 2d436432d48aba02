# Every copy of the course runs the README's tests. The other jobs check our own chapters and style,
# and run only where the repository's variable NOTHOT_MAINTAINER is "true".
name: CI
on:
  push:
    branches-ignore: [main] # There, pages.yml calls this workflow and waits for it.
  pull_request:
  workflow_call:
permissions:
  contents: read
jobs:
  tests:
    if: vars.NOTHOT_MAINTAINER != 'true'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python3 -m pip install -q --no-user --target .uv -r uv.txt
      - run: .uv/bin/uv run pytest
  check:
    if: vars.NOTHOT_MAINTAINER == 'true'
    runs-on: ubuntu-latest
    timeout-minutes: 90
    env:
      NOTHOT_RUNTIME: official
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/run
  newest-python:
    if: vars.NOTHOT_MAINTAINER == 'true'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.15"
      - run: python3 -m pip install -q --no-user --target .uv -r uv.txt
      - run: .uv/bin/uv run --python 3.15 pytest
