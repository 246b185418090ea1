format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/01-first-test
      - file: book/06-critical-values
  - caption: Interactive
    chapters:
      - file: book/explore
  - caption: Reference
    chapters:
      - file: book/bibliography
