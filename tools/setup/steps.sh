# Set-up steps for the commands in tools/. Each is safe to repeat, and quick when repeated.
# Their messages go to standard error, which leaves standard output to the command.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
venv=$root/.venv

say() { echo "$*" >&2; }

fail() {
    say "$*"
    exit 1
}

# install_debian PACKAGE...
install_debian() {
    local package missing=() as_root=()
    if ! command -v apt-get >/dev/null; then
        say "This is not Debian. Install your system's equivalents of: $*"
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing Debian packages: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "There is no sudo. As root: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# install_system_packages [LIST]: the Debian packages of tools/setup/LIST.txt.
install_system_packages() {
    install_debian $(sed 's/#.*//' "$root/tools/setup/${1:-debian-packages}.txt")
}

use_compiler_cache() {
    export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=${CCACHE_DIR:-$root/build/ccache}
}

create_venv() {
    if ! [[ -x $venv/bin/python && -x $venv/bin/pip ]]; then
        say "Creating the virtual environment .venv"
        "${PYTHON:-python3}" -m venv "$venv" >&2 ||
            fail "This needs Python 3.9 or later with venv (on Debian: python3-venv)."
    fi
    export PATH=$venv/bin:$PATH
}

# pip_install FILE ARGUMENTS...: runs pip, unless it has succeeded since FILE last changed.
pip_install() {
    local file=$1 record=$venv/installed-${1##*/}${record_suffix:-}
    shift
    cmp -s "$root/$file" "$record" && return
    say "Installing the Python packages of $file into .venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
    cp "$root/$file" "$record"
}

# install_tools LIST: the pinned packages of tools/setup/LIST.txt.
install_tools() {
    create_venv
    pip_install "tools/setup/$1.txt" --requirement "$root/tools/setup/$1.txt"
}

# install_lazyfec [EXTRA]
install_lazyfec() {
    local compiler=${CC:-cc}
    command -v "${compiler%% *}" >/dev/null ||
        fail "There is no C compiler '$compiler'. Install one (on Debian: gcc libc6-dev), or set CC."
    install_tools build
    if ! scons --directory="$root" --silent --question; then
        say "Building the C library"
        scons --directory="$root" --silent >&2
    fi
    record_suffix=${1:+-$1} pip_install pyproject.toml \
        --no-build-isolation --editable "$root${1:+[$1]}"
}
