#!/usr/bin/env bash
# Tries each further way of getting the library, from a clone of HEAD outside the checkout. Each
# compiles everything again, which is why `scripts/test.sh` leaves them out.
# Usage: scripts/test-installs.sh [fetch-content|cargo-install|crate|no-hdf5|bundled-hdf5]...

source "$(dirname "$0")/common.sh"

[ $# -gt 0 ] || set -- fetch-content cargo-install crate no-hdf5 bundled-hdf5
require_build_tools git python3-venv
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone -q "$root" "$work/source"
cd "$work"
model=$work/source/models/artery.fieldml
# What is tried here is packaging, and not speed.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0

# Converts the sample model with the program $1, to arrays of the kind $2, and evaluates the result.
main_job() {
    "$1" convert "$model" copy.fieldml --arrays "$2"
    diff <(echo 1 .5 .5 .5 | "$1" eval copy.fieldml --field pressure --xi -) \
        <(echo 1 .5 .5 .5 | "$1" eval "$model" --field pressure --xi -)
    "$1" check copy.fieldml
}

# Installs with the cmake $1 and further options, and runs a C example from a plain Makefile.
install_and_make() {
    local cmake=$1
    shift
    rm -rf build prefix evaluate
    "$cmake" -S source -B build "$@" >/dev/null
    "$cmake" --build build
    "$cmake" --install build --prefix prefix >/dev/null
    PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig make -f prefix/share/fieldml/examples-c/Makefile evaluate
    LD_LIBRARY_PATH=$work/prefix/lib ./evaluate "$model" | grep 'volume 417.6'
}

for way in "$@"; do
    say "$way"
    case $way in
    fetch-content)
        mkdir solver
        cat >solver/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.21)
project(Solver C)
include(FetchContent)
FetchContent_Declare(FieldML GIT_REPOSITORY file://$work/source GIT_TAG $(git -C source rev-parse HEAD))
FetchContent_MakeAvailable(FieldML)
add_executable(solver $work/source/examples-c/evaluate.c)
target_link_libraries(solver PRIVATE FieldML::fieldml)
END
        cmake -S solver -B solver/build >/dev/null
        cmake --build solver/build
        solver/build/solver "$model" | grep 'volume 417.6'
        ;;
    cargo-install)
        cargo install --locked --git "file://$work/source" --root installed --target-dir cargo fieldml
        main_job installed/bin/fieldml hdf5
        ;;
    crate)
        cargo package --locked --no-verify --manifest-path source/Cargo.toml --target-dir cargo
        tar -xf cargo/package/fieldml-*.crate
        cargo install --locked --path fieldml-*/ --root unpacked --target-dir cargo
        main_job unpacked/bin/fieldml hdf5
        ;;
    no-hdf5)
        install_and_make cmake -DFIELDML_HDF5=OFF
        main_job prefix/bin/fieldml text
        { prefix/bin/fieldml convert "$model" a.fieldml --arrays hdf5 2>&1 || true; } | grep 'no HDF5'
        ;;
    bundled-hdf5)
        python3 -m venv tools
        tools/bin/pip install -q --disable-pip-version-check 'cmake>=3.26,<4'
        PATH=$work/tools/bin:$PATH install_and_make "$work/tools/bin/cmake" -DFIELDML_HDF5_BUNDLED=ON
        main_job prefix/bin/fieldml hdf5
        if ldd prefix/lib/libfieldml.so | grep hdf5; then fail "The system's HDF5 is linked too"; fi
        ;;
    *) fail "There is no way called $way" ;;
    esac
    say "$way works"
done
