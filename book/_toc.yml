format: jb-book
root: book/index
parts:
  - caption: The model, on a line
    chapters:
      - glob: notebooks/0[0-2]*
  - caption: Criticality
    chapters:
      - glob: notebooks/0[3-4]*
  - caption: Design
    chapters:
      - glob: notebooks/05*
  - caption: Many owners
    chapters:
      - glob: notebooks/0[6-9]*
      - glob: notebooks/10*
  - caption: Beyond the paper
    chapters:
      - glob: notebooks/1[1-4]*
  - caption: How to
    chapters:
      - file: book/how-to/browser
      - file: book/how-to/install
      - file: book/how-to/lightning
      - file: book/how-to/territories
      - file: book/how-to/sweep
      - file: book/how-to/cluster
  - caption: For instructors
    chapters:
      - file: book/instructors
      - file: book/homework
      - file: book/marking
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/model
      - file: book/bound
      - file: book/claims
      - file: book/api
      - file: book/limits
      - file: book/performance
      - file: book/references
