# For a tag, this builds the command and the wheel on each system, and publishes the site on GitHub Pages.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      # The C runtime is linked in, so that nearfar.exe needs no DLL beside it.
      - if: runner.os == 'Windows'
        run: echo "RUSTFLAGS=-C target-feature=+crt-static" >>"$GITHUB_ENV"
      - run: cargo install --locked --path . --root dist
      - run: dist/bin/nearfar matrix --fovy 60
      - if: runner.os == 'Linux'
        run: scripts/wheels dist
      - if: runner.os != 'Linux'
        run: pipx run maturin build --release --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: nearfar-${{ runner.os }}
          path: |
            dist/bin
            dist/*.whl

  site:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    environment: github-pages
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: scripts/web site
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site
      - uses: actions/deploy-pages@v4
