format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/01-first-test
      - file: book/02-many-coefficients
      - file: book/03-wald-process
      - file: book/04-optimality
      - file: book/05-hlv
      - file: book/06-critical-values
      - file: book/07-monte-carlo
      - file: book/08-oil
      - file: book/09-replication
      - file: book/10-your-data
  - caption: Interactive
    chapters:
      - file: book/explore
  - caption: Reference
    chapters:
      - file: book/reference/installing
      - file: book/reference/functions
      - file: book/reference/laws
      - file: book/reference/command-line
      - file: book/reference/files
      - file: book/reference/limits
      - file: book/reference/benchmarks
      - file: book/reference/code
      - file: book/bibliography
