#!/bin/sh
# Installs the last commit from a git URL and from the release archive, each into an empty home, and runs the
# quickstart and a module of a user's own. Then it uninstalls, and checks that nothing is left. It is not for root.
set -eu
if [ "$(id -u)" -eq 0 ]; then
	echo "Run this as a user who is not root." >&2
	exit 1
fi
clone=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

check() (
	export LCNB_HOME="$work/installed/lcnb" JUPYTER_DATA_DIR="$work/installed/jupyter" LCNB_CACHE="$1-cache"
	make -C "$1" run
	"$1/bin/lcnb" doctor

	mkdir "$1-module" && cd "$1-module"
	cat >main.go <<'EOF'
package main

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"
	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/models"
)

func main() {
	ctx, scene := context.Background(), must.M1(datasets.Demo()).Before
	fmt.Println(must.M1(must.M1(models.Fit(ctx, models.FCN{Steps: 5}, scene)).Predict(ctx, scene)))
}
EOF
	go mod init example.com/mine
	go mod edit -require github.com/lcnb-go/landcover@v0.0.0 -replace "github.com/lcnb-go/landcover=$1"
	go mod tidy
	go run .

	"$1/bin/lcnb" uninstall
	if find "$work/installed" -type f | grep .; then
		echo "Uninstalling left the files above." >&2
		exit 1
	fi
)

git clone --quiet "file://$clone" "$work/cloned"
check "$work/cloned"
mkdir "$work/unpacked"
tar -xzf "$work/cloned/$(make -s --no-print-directory -C "$work/cloned" dist)" -C "$work/unpacked" --strip-components=1
check "$work/unpacked"
echo "Both installs work."
