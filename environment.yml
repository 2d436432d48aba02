# The conda route: conda env create -f environment.yml
# tests/test_packaging.py checks that it agrees with pyproject.toml.
name: nothot
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.8
  - networkx>=3.4
  - numba>=0.60
  - numpy>=1.26
  - pandas>=2.2
  - pillow>=10.1
  - scipy>=1.11.4
  - sympy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - powerlaw>=2.0
      - -e .
