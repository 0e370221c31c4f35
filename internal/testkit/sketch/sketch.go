// Package sketch writes tiny rasters as text, for tests that are worked by hand.
package sketch

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// symbols spells the codes from 0. Nodata is "?".
const symbols = ".123456789abcdef"

// Change is the scheme of DFC2021's change maps.
var Change = Must(lcnb.ChangeScheme(lcnb.MSD))

// Grid has pixels of one metre.
func Grid(width, height int) lcnb.Grid {
	return lcnb.Grid{Width: width, Height: height, Transform: UTM, CRS: "EPSG:26917"}
}

// Labels reads rows of symbols.
func Labels(scheme *lcnb.Scheme, rows ...string) *lcnb.Labels {
	var codes []uint8
	for _, symbol := range strings.Join(rows, "") {
		codes = append(codes, uint8(strings.IndexRune(symbols, symbol))) // -1 is NoData.
	}
	return Must(lcnb.NewLabels(Grid(len(rows[0]), len(rows)), scheme, codes))
}

// Want fails unless a map is these rows of symbols.
func Want(t testing.TB, got lcnb.Map, rows ...string) {
	t.Helper()
	var drawn []string
	for codes := range slices.Chunk(Must(got.Read(got.Grid().Bounds())).Pix, got.Grid().Width) {
		line := make([]byte, len(codes))
		for i, code := range codes {
			line[i] = (symbols + "?")[min(int(code), len(symbols))]
		}
		drawn = append(drawn, string(line))
	}
	if !slices.Equal(drawn, rows) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(drawn, "\n"), strings.Join(rows, "\n"))
	}
}

// Image is one row of pixels.
func Image(bands []string, pix ...float32) *lcnb.Image {
	return Must(lcnb.NewImage(Grid(len(pix)/len(bands), 1), bands, pix))
}

// Probabilities is one row of pixels in MSD's classes.
func Probabilities(pix ...float32) *lcnb.Probabilities {
	im := Image(make([]string, 4), pix...)
	return Must(lcnb.ComputeProbabilities(im.Grid(), lcnb.MSD, fmt.Sprint(pix), im.Read))
}

// Values is any raster of numbers.
type Values interface {
	Grid() lcnb.Grid
	Read(image.Rectangle) (*lcnb.Block[float32], error)
}

// WantValues compares to three decimals.
func WantValues(t testing.TB, got Values, want ...float32) {
	t.Helper()
	if text := fmt.Sprintf("%.3f", Must(got.Read(got.Grid().Bounds())).Pix); text != fmt.Sprintf("%.3f", want) {
		t.Errorf("got %s, want %.3f", text, want)
	}
}
