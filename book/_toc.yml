format: jb-book
root: book/index
parts:
  - caption: The course
    chapters:
      - glob: notebooks/*
  - caption: How to
    chapters:
      - file: book/how-to/install
      - file: book/how-to/lightning
      - file: book/how-to/territories
      - file: book/how-to/sweep
      - file: book/how-to/cluster
  - caption: For instructors
    chapters:
      - file: book/instructors
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/model
      - file: book/api
      - file: book/limits
      - file: book/performance
      - file: book/references
