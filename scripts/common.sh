# What the other scripts share: installing what is missing, and building the library.
# shellcheck shell=bash

set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# The tests and benchmarks use the same two folders, so that there is one optimised build.
build=$root/target/cmake
prefix=$root/target/install
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin:/usr/sbin:/sbin

say() { echo "== $*" >&2; }

fail() {
    say "$@"
    exit 1
}

has_library() { ldconfig -p | grep -F "$1" >/dev/null; }

# Prints the folder in which Debian keeps the serial HDF5, if it is there.
serial_hdf5() {
    local folder
    for folder in /usr/lib/*/hdf5/serial; do
        if [ -e "$folder/libhdf5.so" ] && [ -e "$folder/include/hdf5.h" ]; then
            echo "$folder"
            return
        fi
    done
    return 1
}

# Whether what a Debian package provides is here, from that package or from elsewhere.
has() {
    case $1 in
    libhdf5-dev)
        [ -e "${HDF5_DIR:-/nonexistent}/include/hdf5.h" ] || serial_hdf5 ||
            { ! command -v apt-get && { pkg-config hdf5 || command -v h5cc; }; }
        ;;
    python3-venv) python3 -c 'import ensurepip, venv' ;;
    libgl1) has_library libGL.so.1 ;;
    libglu1-mesa) has_library libGLU.so.1 ;;
    libosmesa6) has_library libOSMesa.so ;;
    openmpi-bin) command -v mpirun ;;
    libhdf5-openmpi-dev) command -v h5pcc.openmpi || { ! command -v apt-get && command -v h5pcc; } ;;
    libxml2-utils) command -v xmllint ;;
    *) command -v "$1" || dpkg-query -W -f '${Status}' "$1" | grep 'ok installed' ;;
    esac >/dev/null 2>&1
}

# Installs those of the named Debian packages that are missing.
require() {
    local package missing=() as_root=()
    for package in "$@"; do
        has "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    command -v apt-get >/dev/null ||
        fail "Install what these Debian packages provide, and run this again: ${missing[*]}"
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || fail "As root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    say "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq >&2 || say "Some package lists could not be updated"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Installs what a build needs, and any further packages that are named.
require_build_tools() {
    command -v cargo >/dev/null || fail "Install Rust first: cargo was not found"
    require gcc g++ gfortran make cmake pkg-config libhdf5-dev "$@"
    # Left to itself, Cargo takes the MPI build of HDF5 once that is installed.
    if [ -z "${HDF5_DIR:-}" ] && serial_hdf5 >/dev/null; then
        HDF5_DIR=$(serial_hdf5)
        export HDF5_DIR
    fi
}

# Installs what the tests and benchmarks need, and sets FIELDML_PEERS to the peers' Python.
require_peers() {
    require_build_tools git valgrind libxml2-utils python3-venv libgl1 libglu1-mesa libosmesa6 \
        openmpi-bin libhdf5-openmpi-dev python3-dolfinx strace
    local peers=${XDG_CACHE_HOME:-$HOME/.cache}/fieldml/peers
    local wanted=$root/scripts/requirements.txt
    export FIELDML_PEERS=$peers/bin/python
    if ! "$FIELDML_PEERS" -m pip --version >/dev/null 2>&1; then
        python3 -m venv --clear "$peers"
    fi
    if ! cmp -s "$wanted" "$peers/requirements.txt"; then
        say "Installing the Python packages of $wanted in $peers"
        "$FIELDML_PEERS" -m pip install -q --disable-pip-version-check -r "$wanted" >&2
        cp "$wanted" "$peers/requirements.txt"
    fi
}

# Builds the library, and installs it in $prefix.
install_library() {
    say "Building the library, and installing it in $prefix"
    cmake -S "$root" -B "$build" --log-level=WARNING >&2
    cmake --build "$build" >&2
    cmake --install "$build" --prefix "$prefix" >/dev/null
}

# Builds the library with MPI, and installs it in $prefix-mpi.
install_mpi_library() {
    say "Building the library with MPI, and installing it in $prefix-mpi"
    if [ -d "$build/cargo" ] && [ ! -d "$build-mpi" ]; then
        # Most of the crates are the same as in the serial build.
        mkdir "$build-mpi"
        cp -a "$build/cargo" "$build-mpi"
    fi
    env -u HDF5_DIR cmake -S "$root" -B "$build-mpi" --log-level=WARNING -DFIELDML_MPI=ON -DFIELDML_CLI=OFF >&2
    cmake --build "$build-mpi" >&2
    cmake --install "$build-mpi" --prefix "$prefix-mpi" >/dev/null
}

# Runs a program on some ranks of this machine, which may have fewer cores. A hang is a failure.
on_ranks() {
    timeout 300 mpirun --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader \
        --mca oob_tcp_if_include lo -n "$@" </dev/null
}
