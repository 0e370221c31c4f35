#!/bin/sh
# Stands in for gopls inside the kernel. It indexes the library in the background, and
# should take no time from a cell that is training.
exec nice -n 19 "$LCNB_HOME/bin/gopls" "$@"
