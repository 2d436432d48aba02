# In the repository's settings, set the source of GitHub Pages to "GitHub Actions".
name: Site
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
concurrency: pages
jobs:
  tests:
    uses: ./.github/workflows/ci.yml
  build:
    needs: tests
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python3 -m pip install -q --no-user --target .uv -r uv.txt
      - run: .uv/bin/uv run scripts/build_book.py
      # A copy that keeps Pyodide in the folder `runtime` fetches none.
      - run: .uv/bin/uv run scripts/build_lite.py --runtime "$([ -d runtime ] && echo runtime || echo official)"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
  deploy:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
