package main

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestDetectWritesAMaskAndAStrengthThatCanBeScored(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	built := func(x, y int) bool { return x >= 60 && y >= 60 }
	for name, value := range map[string]func(x, y, ground int) int{
		"a.tif": func(_, _, ground int) int { return ground },
		"b.tif": func(x, y, ground int) int { return map[bool]int{true: 250, false: ground + 30}[built(x, y)] },
	} {
		testkit.Raster{Name: name, Width: 100, Height: 100, Bands: 3, Value: func(x, y, band int) float64 {
			return float64(value(x, y, 20+rand.New(rand.NewPCG(uint64(x/5), uint64(y/5*3+band))).IntN(100)))
		}}.WriteIn(dir)
	}
	for name, marked := range map[string]func(x, y int) bool{"truth.tif": built, "cloud.tif": func(x, _ int) bool { return x < 10 }} {
		testkit.Raster{Name: name, Width: 100, Height: 100, Value: func(x, y, _ int) float64 { return map[bool]float64{true: 1}[marked(x, y)] }}.WriteIn(dir)
	}
	run := func(line string) string {
		var text strings.Builder
		execute(t.Context(), strings.Fields(strings.ReplaceAll(line, "@", dir+"/")), &text, &text)
		return text.String()
	}
	const detect = "detect --before @a.tif --after @b.tif --after-mask @cloud.tif "
	testkit.WantText(t, run(detect+"--strength @s.tif --out @m.tif"), "Changed: ", "0 px right, 0 px down", "m.tif", "s.tif")
	if mask := pixels(dir + "/m.tif"); !slices.Equal([]uint8{mask[5], mask[20], mask[8080]}, []uint8{lcnb.NoData, 0, 1}) {
		t.Errorf("cloud, unchanged ground and the building have %d, %d and %d", mask[5], mask[20], mask[8080])
	}
	testkit.WantText(t, run("score --pred @m.tif --strength @s.tif --truth @truth.tif"), "F1", "average precision")
	for flags, cause := range map[string]string{
		"--out @b.tif": "input", "--out @cloud.tif": "input", "--out @x.tif --strength @a.tif": "input", "--out @x.tif --strength @x.tif": "both name", "--out @x.tif --method mad": "choose",
	} {
		testkit.WantText(t, run(detect+flags), cause)
	}
	if _, err := os.Stat(dir + "/x.tif"); err == nil {
		t.Error("a failure left a file")
	}
}
