# For a tag, builds a wheel and an archive of both programs on each platform, and drafts a release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An old glibc, so that the wheel installs on most distributions.
          - { name: linux-x86_64, runner: ubuntu-24.04, container: quay.io/pypa/manylinux_2_28_x86_64 }
          - { name: linux-aarch64, runner: ubuntu-24.04-arm, container: quay.io/pypa/manylinux_2_28_aarch64 }
          - { name: macos-arm64, runner: macos-14 }
          - { name: windows-x86_64, runner: windows-2022 }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - if: ${{ !matrix.container }}
        uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - if: ${{ matrix.container }}
        run: |
          echo /opt/python/cp310-cp310/bin >>"$GITHUB_PATH"
          echo "MATURIN_PEP517_ARGS=--compatibility manylinux_2_28" >>"$GITHUB_ENV"
      - name: Build the wheel
        run: python -m pip wheel --no-deps --wheel-dir dist .
      - name: Test it
        run: |
          python -m pip install dist/*.whl pytest z3-solver
          python -m pytest python/tests
      - name: Archive the programs
        env:
          NAME: probant-${{ matrix.name }}
        run: |
          suffix= archiver=tarfile extension=tar.gz
          if [[ $RUNNER_OS == Windows ]]; then suffix=.exe archiver=zipfile extension=zip; fi
          mkdir "$NAME"
          cp target/wheel/{probant,probant-check}$suffix README.md LICENSE-* "$NAME"
          python -m $archiver -c "dist/$NAME.$extension" "$NAME"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes dist/*
