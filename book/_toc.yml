# The site's contents. scripts/build_book.py puts each notebook of notebooks/ into the last part
# whose `from` is not after the notebook's name, and leaves out a part that gets none.
format: jb-book
root: book/index
parts:
  - caption: The model, on a line
    from: "0"
  - caption: Criticality
    from: "03"
  - caption: Design
    from: "05"
  - caption: Many owners
    from: "06"
  - caption: Beyond the paper
    from: "11"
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
      - file: book/how-to/adapt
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
