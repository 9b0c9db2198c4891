# yaml-language-server: $schema=https://goreleaser.com/static/schema.json
version: 2
project_name: topi

before:
  hooks:
    - bash .ci/release/completions.sh go run ./cmd/topi

builds:
  - main: ./cmd/topi
    env: [CGO_ENABLED=0]
    targets: [linux_amd64, linux_arm64, darwin_amd64, darwin_arm64, windows_amd64, windows_arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/topi-auth/topi/internal/version.release=v{{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    wrap_in_directory: true
    files: [LICENSE, "*.md", docs, examples, conformance/README.md, conformance/live/README.md, completions]

checksum:
  name_template: checksums.txt

release:
  draft: true
