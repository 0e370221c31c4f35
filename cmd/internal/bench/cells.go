package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/cmd/internal/setup"
	"github.com/lcnb-go/landcover/internal/home"
)

const (
	// GoNB stamps its messages in whole seconds, so each cell tells the time itself.
	lastLine = "\nfmt.Println(\"ended at\", time.Now().UnixMicro())"
	printing = "%%\n_ = NUMBER"
	drawing  = `import (
	"github.com/janpfeifer/must"
	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/display"
)
var scene = must.M1(datasets.MSD{Seed: 1, Size: 512}.Pair(display.Context())).Before
%%
display.Show(display.Image(scene.Image).Titled("NUMBER"))`
	recalling = `import "github.com/lcnb-go/landcover/models"
var model = must.M1(models.Fit(display.Context(), models.FCN{Steps: 60}, scene))
%%
display.Show(display.Labels(must.M1(model.Predict(display.Context(), scene))).Titled("NUMBER"))`
)

// cells has as its peer GoNB as it installs itself, without our kernel's faster build.
func (b bench) cells() []line {
	installed, data := must.M1(home.Find()), b.path("jupyter")
	spec := map[string]any{"argv": []string{installed.Tool("gonb"), "--kernel", "{connection_file}"}, "display_name": "Go", "language": "go",
		"env": map[string]string{"PATH": installed.Bin() + ":" + os.Getenv("PATH")}}
	must.M(os.MkdirAll(filepath.Join(data, "kernels/stock"), 0o777))
	must.M(os.WriteFile(filepath.Join(data, "kernels/stock/kernel.json"), must.M1(json.Marshal(spec)), 0o666))
	must.M(os.Setenv("JUPYTER_PATH", data))
	peer, ours := b.execute("stock", printing), b.execute(setup.KernelName, printing, drawing, recalling)
	fmt.Fprintf(os.Stderr, "In our own kernel, a cell that prints takes %.2f s\n", ours[0])
	const peerName = "A GoNB cell that only prints"
	return []line{
		{"A notebook cell that draws a cached map", "s", ours[2], peer[0], peerName},
		{"A notebook cell that draws an image", "s", ours[1], peer[0], peerName},
	}
}

// execute runs each source several times, edited each time, and returns its median seconds.
func (b bench) execute(kernel string, sources ...string) (seconds []float64) {
	const repeats = 6
	var cells []map[string]any
	for i := range repeats * len(sources) {
		source := strings.ReplaceAll(sources[i/repeats], "NUMBER", fmt.Sprint(time.Now().UnixMicro()+int64(i))) + lastLine
		cells = append(cells, map[string]any{"cell_type": "code", "metadata": struct{}{}, "source": source, "outputs": []int{}, "execution_count": nil})
	}
	command := exec.CommandContext(b.ctx, must.M1(home.Find()).Python(), "-m", "nbconvert", "--stdin", "--stdout", "--log-level=ERROR",
		"--to=notebook", "--execute", "--ExecutePreprocessor.kernel_name="+kernel)
	command.Stdin = bytes.NewReader(must.M1(json.Marshal(map[string]any{"cells": cells, "nbformat": 4, "nbformat_minor": 4, "metadata": struct{}{}})))
	executed := must.M1(command.Output())
	if pictures := bytes.Count(executed, []byte(`"image/png"`)); pictures < repeats*(len(sources)-1) {
		panic(fmt.Sprintf("the cells drew only %d pictures", pictures))
	}
	ends := regexp.MustCompile(`ended at (\d+)`).FindAllSubmatch(executed, -1)
	for same := range slices.Chunk(ends, repeats) {
		var laps []float64
		for i, end := range same[1:] {
			laps = append(laps, float64(must.M1(strconv.Atoi(string(end[1])))-must.M1(strconv.Atoi(string(same[i][1]))))/1e6)
		}
		seconds = append(seconds, median(laps))
	}
	return seconds
}
