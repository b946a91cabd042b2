#!/usr/bin/env bash
# Installs, upgrades or removes Sunward on Raspberry Pi OS. See docs/install.md.
#
# Each version gets an environment of its own, built and checked while the old one still runs.
# Only then does the link `current` move.
set -euo pipefail

CHECKOUT=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
PREFIX=/opt/sunward
CURRENT=$PREFIX/current
SETTINGS=/etc/sunward/sunward.toml
BOOT_SETTINGS=/boot/firmware/config.txt
STATE=/var/lib/sunward
COMMAND=/usr/local/bin/sunward
PORT_RULES=/etc/udev/rules.d/70-sunward-ports.rules
# Files in deploy/ that belong to a version, and change with it.
SYSTEM_FILES=(
    /etc/systemd/system/sunward.service
    /etc/systemd/system.conf.d/50-sunward-watchdog.conf
    /etc/security/limits.d/50-sunward-limits.conf
    /etc/udev/rules.d/71-sunward.rules
    /etc/sunward/sunward.example.toml
)
PACKAGES=(api safety sim stepper tracker)
# The OS's own, because lgpio is built for it.
PYTHON=/usr/bin/python3
# How long a new version must stay up: three periods of the watchdog.
TRIAL_S=15

unfinished=""

usage() {
    cat <<EOF
Usage: sudo deploy/install.sh [--remove]

Installs this checkout, or upgrades to it. A running dish leaves the sun for the switch, then
carries on. --remove takes the program away. Settings and data are always kept.
EOF
}

# A lost terminal must not end the script half way through a switch.
say() { printf '%s\n' "$*" || true; }

fail() {
    say "$*" >&2
    exit 1
}

# A dish may be tracking on the same processor and card.
gently() { nice -n 19 ionice -c 3 "$@"; }

check_machine() {
    [[ $EUID == 0 ]] || fail "This needs root: sudo $0"
    [[ -d /run/systemd/system ]] || fail "This needs a running systemd, as on Raspberry Pi OS."
    exec 9>/run/sunward-install.lock
    flock -n 9 || fail "Another install is running."
}

# Isolated, so that nothing in the caller's environment is imported.
os_python() { "$PYTHON" -I "$@"; }

os_module() {
    os_python -c 'import importlib.util, sys
spec = importlib.util.find_spec(sys.argv[1])
print(spec.origin) if spec else sys.exit(1)' "$1"
}

uses_board() { grep -Eqs "^[^#]*driver *= *[\"']board[\"']" "$SETTINGS"; }

install_os_packages() {
    local missing=()
    [[ $(getconf LONG_BIT) == 64 ]] || fail "This needs the 64-bit Raspberry Pi OS."
    os_python -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "This needs Python 3.11 or later, as in Raspberry Pi OS Bookworm and Trixie."
    os_module ensurepip >/dev/null || missing+=(python3-venv)
    os_module _lgpio >/dev/null || missing+=(python3-lgpio)
    # For `sunward flash`.
    if uses_board && ! { command -v avr-gcc && command -v avrdude; } >/dev/null; then
        missing+=(gcc-avr avr-libc avrdude)
    fi
    if ((${#missing[@]})); then
        { apt-get update && apt-get install -y --no-install-recommends "${missing[@]}"; } ||
            fail "Could not install ${missing[*]}. Is this Raspberry Pi OS, with a network?"
    fi
}

make_user() {
    getent group gpio >/dev/null || groupadd --system gpio
    getent group i2c >/dev/null || groupadd --system i2c
    getent group sunward >/dev/null || groupadd --system sunward
    getent passwd sunward >/dev/null ||
        useradd --system --gid sunward --home-dir "$STATE" --shell /usr/sbin/nologin sunward
    usermod --append --groups gpio,dialout,i2c sunward
    [[ -d $STATE ]] || install -d -o sunward -g sunward -m 750 "$STATE"
    # For `init` and `set-zero`. The service itself sees /etc read-only.
    [[ -d ${SETTINGS%/*} ]] || install -d -o sunward -g sunward -m 755 "${SETTINGS%/*}"
}

# The same sources, pins and Python give the same name, so a second run has nothing to build.
release_name() (
    cd "$CHECKOUT"
    {
        os_python -c 'import sys; print(sys.version_info[:2])'
        find pyproject.toml constraints.txt deploy/install.sh \
            "${SYSTEM_FILES[@]/#*\//deploy/}" "${PACKAGES[@]}" \
            -name __pycache__ -prune -o -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum
    } | sha256sum | cut -c 1-12
)

build_release() {
    local release=$1 libraries module builder
    # Only wheels: to build a library, pip would fetch tools that are not pinned.
    local pip=(gently "$release/bin/python" -I -m pip install --quiet --only-binary :all:
        --constraint "$CHECKOUT/constraints.txt" --no-cache-dir --disable-pip-version-check)
    libraries=$(os_python -c 'import sys; print("lib/python%d.%d" % sys.version_info[:2])')
    libraries+=/site-packages
    if [[ -d $CURRENT/$libraries ]]; then
        # Only the libraries whose pins have changed are then fetched. Hard links are safe: pip
        # replaces a file, and never writes into one.
        os_python -m venv --without-pip "$release"
        gently cp -al "$CURRENT/$libraries/." "$release/$libraries"
    else
        os_python -m venv "$release"
    fi
    # lgpio has no wheel for Python 3.13. This lets in the OS's, and nothing else of the OS's.
    for module in lgpio _lgpio; do
        ln -sf "$(os_module "$module")" "$release/$libraries/"
    done
    builder=$(os_python -c 'import sys, tomllib
print(*tomllib.load(sys.stdin.buffer)["build-system"]["requires"], sep="\n")' \
        <"$CHECKOUT/pyproject.toml")
    "${pip[@]}" --no-deps rpi-lgpio
    # With the build tool kept too, an upgrade needs no network unless a pin has changed.
    "${pip[@]}" --requirement /dev/stdin --no-warn-conflicts <<<"$builder"
    "${pip[@]}" --no-build-isolation --no-warn-conflicts "$CHECKOUT"
    (cd "$CHECKOUT/deploy" && install -D -m 644 -t "$release/deploy" "${SYSTEM_FILES[@]##*/}")
}

as_service_user() { gently runuser -u sunward -- env -C "$STATE" "$@"; }

# The daemon loads much of itself late, where a missing library would show only in use.
check_imports() {
    as_service_user "$1/bin/python" -I -c '
import importlib, os, pkgutil, sys, tempfile
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    import lgpio, pvlib
    for name in sys.argv[1:]:
        for module in pkgutil.walk_packages(importlib.import_module(name).__path__, name + "."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)' "${PACKAGES[@]}"
}

# A power cut leaves the old file or the new one, never half of one.
place() {
    cmp -s "$1" "$2" && return
    install -D -m 644 "$1" "$2.new" && sync "$2.new" && mv -f "$2.new" "$2"
}

# Callers test the result, which turns `set -e` off in here.
activate() {
    local release=$1 file
    for file in "${SYSTEM_FILES[@]}"; do
        # An older release, which a rollback returns to, may not have this file.
        if [[ -e $release/deploy/${file##*/} ]]; then
            place "$release/deploy/${file##*/}" "$file" || return
        else
            rm -f "$file" || return
        fi
    done
    ln -sfn "$release" "$CURRENT.new" && mv -fT "$CURRENT.new" "$CURRENT" && sync "$PREFIX" &&
        ln -sfn "$CURRENT/bin/sunward" "$COMMAND" &&
        systemctl daemon-reload &&
        udevadm control --reload &&
        udevadm trigger --settle --subsystem-match=gpio --subsystem-match=tty \
            --subsystem-match=i2c-dev
}

unit_property() { systemctl show sunward.service --value --property "$1"; }

# The controller is never taken from a dish that it could not get off the sun.
stop_service() {
    local was
    was=$(unit_property ActiveState)
    say "Stopping the service, which turns the dish off the sun."
    systemctl stop sunward.service || true
    if [[ $was == active && $(unit_property ActiveState) != inactive ]]; then
        systemctl start --no-block sunward.service
        fail "The stop failed, so the dish may be on the sun. The service is starting again," \
            "unchanged. See: journalctl -u sunward. To go on regardless, cover the mirrors and" \
            "stop the service first."
    fi
}

starts_and_stays_up() {
    local started
    systemctl start sunward.service || return
    started=$(unit_property InvocationID)
    sleep "$TRIAL_S"
    [[ $(unit_property ActiveState) == active && $(unit_property InvocationID) == "$started" ]]
}

# Neither Ctrl-C nor a dropped connection may leave the dish without a controller.
ignore_interruptions() { trap '' HUP INT TERM PIPE; }

switch_running() {
    local new=$1 old=$2
    ignore_interruptions
    stop_service
    say "Starting the new version, and watching it for $TRIAL_S s."
    activate "$new" && starts_and_stays_up && return
    journalctl --unit sunward.service --lines 30 --no-pager >&2 || true
    systemctl stop sunward.service || true
    activate "$old" || true
    systemctl start sunward.service ||
        fail "Neither version starts. COVER THE MIRRORS, then see: journalctl -u sunward"
    fail "The new version did not stay up. The old one is back, and running."
}

switch_idle() {
    local new=$1 old=$2
    ignore_interruptions
    activate "$new" && return
    [[ -z $old ]] || activate "$old" || true
    fail "The system files could not be put in place."
}

drop_unfinished() {
    if [[ -n $unfinished ]]; then
        rm -rf "$unfinished"
        say "The install failed. Whatever was installed before is unchanged." >&2
    fi
}

prepare_release() {
    say "Building $1. The first time, this takes some minutes."
    unfinished=$1
    trap drop_unfinished EXIT
    rm -rf "$1"
    build_release "$1"
    check_imports "$1"
    sync --file-system "$1"
    touch "$1/complete"
    unfinished=""
}

firmware_of() { cat "$1"/lib/*/site-packages/stepper/firmware/*.[ch] 2>/dev/null | sha256sum; }

# The file is not changed: a wrong line there could keep the Pi from booting.
name_missing_boot_lines() {
    local missing
    [[ -e $SETTINGS && -e $BOOT_SETTINGS ]] || return 0
    missing=$(as_service_user "$1/bin/sunward" wiring --json --config "$SETTINGS" |
        os_python -c 'import json, sys; print(*json.load(sys.stdin)["config_txt"], sep="\n")' |
        grep -vxFf "$BOOT_SETTINGS") || return 0
    say "Your settings need these lines, which $BOOT_SETTINGS does not have in this form:"
    say "$missing"
}

install_or_upgrade() {
    local new old="" other running=false
    install_os_packages
    make_user
    new=$PREFIX/releases/$(release_name)
    [[ ! -d $CURRENT ]] || old=$(readlink "$CURRENT")

    [[ $new == "$old" || -e $new/complete ]] || prepare_release "$new"
    if [[ $new != "$old" && -e $SETTINGS ]]; then
        as_service_user "$new/bin/sunward" check --config "$SETTINGS" >/dev/null ||
            fail "This version refuses $SETTINGS, so it was not put to use."
    fi

    [[ -e $PORT_RULES ]] || place "$CHECKOUT/deploy/${PORT_RULES##*/}" "$PORT_RULES"
    [[ $(unit_property ActiveState) =~ ^(inactive|failed)$ ]] || running=true
    if [[ $new != "$old" ]] && $running; then
        switch_running "$new" "$old"
    else
        switch_idle "$new" "$old"
    fi
    if [[ $new != "$old" ]]; then
        for other in "$PREFIX"/releases/*; do
            [[ $other == "$new" || $other == "$old" ]] || gently rm -rf "$other"
        done
    fi

    if $running && [[ $new == "$old" ]]; then
        say "This version is installed already. The service was left running."
    elif $running; then
        say "Upgraded. The service is running, and goes on with its last command."
    elif [[ -e $SETTINGS ]]; then
        say "Installed. The service was not running, and has not been started."
    else
        say "Installed. Nothing runs yet: cover the mirrors, and follow docs/commissioning.md."
    fi
    name_missing_boot_lines "$new"
    if uses_board && [[ $(firmware_of "$new") != "$(firmware_of "$old")" ]]; then
        say "This version has new firmware for the board. Flash it as docs/board.md says."
    fi
}

remove() {
    if [[ $(unit_property LoadState) != not-found ]]; then
        ignore_interruptions
        stop_service
        systemctl disable --quiet sunward.service
    fi
    rm -rf "$PREFIX" "$COMMAND" "${SYSTEM_FILES[@]}"
    systemctl daemon-reload
    udevadm control --reload
    say "Removed. Nothing keeps the dish off the sun now: COVER THE MIRRORS."
    say "Kept: ${SETTINGS%/*}, $STATE, $PORT_RULES and the user sunward."
}

main() {
    local action
    case "$*" in
    "") action=install_or_upgrade ;;
    --remove) action=remove ;;
    -h | --help) usage && return ;;
    *)
        say "Unknown option: $*" >&2
        usage >&2
        exit 2
        ;;
    esac
    umask 022
    export PATH=/usr/sbin:/usr/bin:/sbin:/bin
    check_machine
    cd /
    "$action"
}

# The test in a virtual machine also calls the functions singly.
if [[ ${BASH_SOURCE[0]} == "$0" ]]; then
    main "$@"
fi
