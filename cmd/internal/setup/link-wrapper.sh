#!/bin/sh
# Stands in for the C++ compiler when a cell is linked. Go first tries several flags on a trivial
# program, which takes longer than the link itself, so the flags that worked are remembered.
case "$*" in
*/trivial.c | */trivial.c\ *)
	flags=$(printf '%s\n' "$@" | grep -v -e /trivial.c -e /a.out | cksum)
	known="$(dirname "$0")/../flags-that-work"
	grep -qsx "$flags" "$known" && exit 0
	complaint=$("${CXX:-g++}" "$@" 2>&1)
	status=$?
	[ "$status$complaint" != 0 ] || { echo "$flags" >>"$known"; } 2>/dev/null
	printf %s "$complaint" >&2
	exit $status
	;;
esac
exec "${CXX:-g++}" "$@"
