package lcnb_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestNamesTellTheSensorBeforeTheNumberOfBandsDoes(t *testing.T) {
	// The positions, from 1, of red, green, blue, nir and swir1.
	for names, want := range map[string]string{
		",,,":                                 "1 2 3 4 -",
		"b1,b2,b3,b4":                         "1 2 3 4 -",
		"N,R,G,B":                             "2 3 4 1 -",
		"red,green,blue,dsm":                  "1 2 3 - -",
		"nir,red,green":                       "2 3 - 1 -",
		",,,,,,,,":                            "4 3 2 5 6",
		"B02,B03,B04":                         "3 2 1 - -",
		"B02,B03,B04,B08":                     "3 2 1 4 -",
		"B2,B3,B4,B5,B6,B7,B8,B8A,B11,B12":    "3 2 1 7 9",
		"SR_B2,SR_B3,SR_B4,SR_B5,SR_B6,SR_B7": "3 2 1 4 5",
		"B1,B2,B3,B4,B5,B6,B7,B8,B9,B10,B11,QA60": "4 3 2 5 6",
	} {
		bands := strings.Split(names, ",")
		im := Must(lcnb.NewImage(utm(1, 1), bands, make([]float32, len(bands))))
		var got []string
		for _, band := range []string{"red", "green", "blue", "nir", "swir1"} {
			if position, found := im.Band(band); found {
				got = append(got, fmt.Sprint(position+1))
			} else {
				got = append(got, "-")
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", names, got, want)
		}
	}
}
