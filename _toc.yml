format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/01-first-test
  - caption: Reference
    chapters:
      - file: book/bibliography
