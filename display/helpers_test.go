package display

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"math"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestMain(m *testing.M) { Main(m) }

// capture collects what would reach the notebook.
func capture(t testing.TB) *[]output {
	var outputs []output
	original := publish
	publish = func(_ string, out output) { outputs = append(outputs, out) }
	t.Cleanup(func() { publish = original })
	return &outputs
}

func decode(out output) image.Image { return Must(png.Decode(bytes.NewReader(out[pngType].([]byte)))) }

// bytesAdded is about what the outputs add to a notebook's file.
func bytesAdded(outputs []output) int {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	Check(encoder.Encode(outputs))
	return encoded.Len()
}

func utm(width, height int) lcnb.Grid {
	return lcnb.Grid{Width: width, Height: height, Transform: UTM, CRS: "EPSG:26917"}
}

func imageOf(grid lcnb.Grid, bands int, value func(x, y, band int) float64) *lcnb.Image {
	pix, names := make([]float32, grid.Width*grid.Height*bands), make([]string, bands)
	for i := range pix {
		pix[i] = float32(value(i/bands%grid.Width, i/bands/grid.Width, i%bands))
	}
	return Must(lcnb.NewImage(grid, names, pix))
}

func labelsOf(grid lcnb.Grid, scheme *lcnb.Scheme, code func(x, y int) int) *lcnb.Labels {
	codes := make([]uint8, grid.Width*grid.Height)
	for i := range codes {
		codes[i] = uint8(code(i%grid.Width, i/grid.Width))
	}
	return Must(lcnb.NewLabels(grid, scheme, codes))
}

// hill is a smooth surface from 0 to 1.
func hill(x, y int) float64 { return math.Exp(-float64((x-60)*(x-60)+(y-45)*(y-45)) / 900) }

// probabilitiesOf favour water at the hill's foot and trees at its top.
func probabilitiesOf(grid lcnb.Grid) *lcnb.Probabilities {
	return Must(lcnb.ComputeProbabilities(grid, lcnb.MSD, fmt.Sprint(grid), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block := lcnb.NewBlock[float32](win, 4, 0)
		for i := range win.Dx() * win.Dy() {
			h := float32(hill(win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()))
			copy(block.Pix[4*i:], []float32{1 - h, h})
		}
		return block, nil
	}))
}
