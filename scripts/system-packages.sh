#!/bin/sh
# Installs the Debian or Ubuntu packages that are missing. This is the only step that needs root.
# With --test it adds Chromium and Slurm, which the tests drive, and with --lint the linters' needs.
set -eu

missing=
need() {
	package=$1
	shift
	"$@" >/dev/null 2>&1 || missing="$missing $package"
}
need g++ g++ --version
need pkg-config pkg-config --version
need libgdal-dev pkg-config --exists gdal
need gdal-bin gdalinfo --version
need python3-venv python3 -c 'import venv, ensurepip'
if [ "${1:-}" = --test ]; then
	need chromium sh -c 'command -v chromium || command -v chromium-browser || command -v google-chrome'
	need slurm-wlm test -x /usr/sbin/slurmctld
elif [ "${1:-}" = --lint ]; then
	need npm npx --version
	need shellcheck shellcheck --version
fi

if ! command -v go >/dev/null; then
	echo "Go is not on PATH. Install Go 1.26 or later, then run this again." >&2
	exit 1
fi
if [ -z "$missing" ]; then
	echo "System packages: all present"
	exit 0
fi
if ! command -v apt-get >/dev/null; then
	echo "Install your system's equivalents of these Debian packages, then run this again:$missing" >&2
	exit 1
fi

as_root=
if [ "$(id -u)" -ne 0 ]; then
	if ! command -v sudo >/dev/null; then
		echo "Ask an administrator to run: apt-get install$missing" >&2
		exit 1
	fi
	as_root=sudo
fi
echo "System packages: installing$missing${as_root:+ with sudo}"
$as_root apt-get update -qq
# shellcheck disable=SC2086 # The list is meant to split.
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
