# Installing the programs that the scripts beside this one need. Each is given as COMMAND:DEBIAN_PACKAGE.

WINDOWS_BUILD_TOOLS=(makensis:nsis x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32 rsvg-convert:librsvg2-bin)

# A mirror may fail for a moment.
retry() {
    local pause
    for pause in 0 5 20; do
        sleep "$pause"
        "$@" && return
    done
    return 1
}

can_install() {
    type -P apt-get >/dev/null && { ((EUID == 0)) || sudo -n true 2>/dev/null; }
}

apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 -o Acquire::Retries=3)
    ((EUID == 0)) || apt=(sudo -n "${apt[@]}")
    "${apt[@]}" update || true # one broken source need not keep us from the others
    "${apt[@]}" install --yes --no-install-recommends "$@" >/dev/null
}

# Succeeds if every command is there, or could be installed.
provide() {
    local tool missing=()
    for tool; do
        type -P "${tool%:*}" >/dev/null || missing+=("${tool#*:}")
    done
    ((${#missing[@]} == 0)) || { can_install && retry apt_install "${missing[@]}"; }
}
