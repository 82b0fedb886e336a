version: "2"
run:
  build-tags: [evidence]
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprintf # to a log or a buffer; results go through writers whose errors are checked
        - fmt.Fprintln
        - (*os.File).Close # deferred only on files that are read
    misspell:
      mode: restricted
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [mmrelay]
