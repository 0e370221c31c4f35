version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, nolintlint, unconvert, unparam]
  settings:
    staticcheck:
      dot-import-whitelist:
        - github.com/gomlx/gomlx/core/graph
        - github.com/lcnb-go/landcover/internal/testkit
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
