# Builds and tests on each system, and makes the ready-built packages.
name: systems

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  everything:
    name: All tests and linters
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  rust:
    name: Rust on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, windows-2022, macos-15]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update --no-self-update stable
      - run: cargo test --locked
      - run: cargo test --locked --release --test library

  matlab:
    name: MATLAB ${{ matrix.release }} on ${{ matrix.os }} ${{ matrix.compiler }}
    strategy:
      fail-fast: false
      matrix:
        # A MEX file works in later releases and on later systems, so the packages come from old ones.
        include:
          - { os: ubuntu-22.04, release: R2023b, package: linux-x86_64 }
          - { os: windows-2022, release: R2023b, package: windows-x86_64 }
          - { os: macos-14, release: R2023b, package: macos-arm64 }
          - { os: ubuntu-24.04, release: latest }
          - { os: windows-2022, release: latest, compiler: MinGW, products: MATLAB_Support_for_MinGW-w64_C/C++_Compiler }
          - { os: macos-15, release: latest }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update --no-self-update stable
      - uses: matlab-actions/setup-matlab@v2
        with:
          release: ${{ matrix.release }}
          products: MATLAB ${{ matrix.products }}
      - uses: matlab-actions/run-command@v2
        env:
          COMPILER: ${{ matrix.compiler }}
        with:
          command: addpath('tests/matlab'); build_and_try()
      - if: matrix.package
        run: cp LICENSE README.md matlab
      - if: matrix.package
        uses: actions/upload-artifact@v4
        with:
          name: backray-matlab-${{ matrix.package }}
          path: matlab

  octave:
    name: The current Octave on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, package: linux-x86_64 }
          - { os: macos-15, package: macos-arm64 }
          - { os: windows-2022, package: windows-x86_64 }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update --no-self-update stable
      # Ubuntu's own Octave is years old, and the first job has tested it.
      - if: runner.os != 'Windows'
        run: |
          PATH="$PATH:/home/linuxbrew/.linuxbrew/bin"
          brew install octave
          echo "$(brew --prefix)/bin" >>"$GITHUB_PATH"
      - if: runner.os == 'Windows'
        run: |
          choco install --no-progress octave.portable
          folder=$(dirname "$(find /c/ProgramData/chocolatey/lib/octave.portable -name octave-cli.exe | head -n 1)")
          cygpath --windows "$folder" >>"$GITHUB_PATH"
      - run: octave-cli --no-init-file --eval "addpath('tests/matlab'); build_and_try()"
      - run: cp LICENSE README.md matlab
      - uses: actions/upload-artifact@v4
        with:
          name: backray-octave-${{ matrix.package }}
          path: matlab

  python:
    name: Python on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, package: linux-x86_64 }
          - { os: macos-14, package: macos-arm64 }
          - { os: windows-2022, package: windows-x86_64 }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - run: rustup update --no-self-update stable
      - run: pip wheel --no-deps --wheel-dir wheel ./python
      - run: pip install wheel/*.whl --requirement tests/python/requirements.txt
      # Windows lacks the signals and the fork of those tests.
      - run: pytest tests/python ${{ runner.os == 'Windows' && '--ignore tests/python/test_host.py' || '' }}
        env:
          PYTHONUTF8: 1
      - uses: actions/upload-artifact@v4
        with:
          name: backray-python-${{ matrix.package }}
          path: wheel

  release:
    name: Attach the packages to a release
    if: startsWith(github.ref, 'refs/tags/')
    needs: [everything, rust, matlab, octave, python]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
      - run: |
          for folder in backray-*; do zip -qr "$folder.zip" "$folder"; done
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft ./*.zip
        env:
          GH_TOKEN: ${{ github.token }}
