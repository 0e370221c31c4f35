#!/bin/sh
# Stands in for "go" inside the kernel. GoNB runs "go get" before every cell, which is slow
# and needs the network, so it is skipped when every import is already at hand.
if [ "$(pwd -P)" = "$(cd "${GONB_TMP_DIR:-/}" && pwd -P)" ]; then
	case "$*" in
	"get" | "get -t")
		imports=$(sed -n '/^import/,/^)/p' ./*.go | cat - go.mod go.work 2>/dev/null | cksum)
		grep -qsx "$imports" .imports-at-hand && exit 0
		if GOPROXY=off "$LCNB_GO" list -deps -test . >/dev/null 2>&1; then
			echo "$imports" >>.imports-at-hand
			exit 0
		fi
		;;
	"build -o "*)
		shift
		# A cell's time is mostly linking. Panics keep their line numbers without symbols.
		PATH="$(dirname "$0"):$PATH"
		[ "${GOARCH:-}" = wasm ] || exec "$LCNB_GO" build "-ldflags=$LCNB_LDFLAGS" "$@"
		exec "$LCNB_GO" build "$@"
		;;
	esac
fi
exec "$LCNB_GO" "$@"
