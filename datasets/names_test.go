package datasets

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
)

func FuzzFileNames(f *testing.F) {
	for _, name := range []string{
		"", "_", "ROIs_", "ROIs1158_spring_s1_1_p30.tif", "ROIs0000_autumn_DFC_Cape_Town_p7.TIFF", "ROIs0000_test_s2__p0.tif", "ROIs0_a_lc_0_p.tif",
		"546_naip-2013.tif", "a_b_Product-X-2017.TIF", "546_predictions.tif", "UH_NAD83_272056_3289689.tif", "UH17c_GEF051_TR.tif", "2018_IEEE_GRSS_DFC_HSI_TR",
	} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		for _, l := range layouts {
			tile, layer, ok := l.parse(name)
			if !ok {
				continue
			}
			for _, sidecar := range []string{".aux.xml", ".HDR", ".ovr"} {
				if _, _, isData := l.parse(name + sidecar); isData {
					t.Errorf("%s takes %q for data", l.Name, name+sidecar)
				}
			}
			if l.inSplit != nil {
				if group, _ := cutGroup(tile); !l.inSplit(tile, group) {
					t.Errorf("%q is not in its own group", tile)
				}
			}
			if l == dfc2018 {
				continue
			}
			if sameTile, sameLayer, _ := l.parse(l.example(tile, layer)); sameTile != tile || sameLayer != layer {
				t.Errorf("%s reads %q as %q and %q, which do not lead back to it", l.Name, name, tile, layer)
			}
		}
	})
}

func FuzzNaturalOrder(f *testing.F) {
	f.Add("p9", "p10", "p09", uint32(9), uint32(10))
	f.Add("1_a", "19", "", uint32(199), uint32(1000))
	f.Fuzz(func(t *testing.T, a, b, c string, m, n uint32) {
		if naturally(a, b) != -naturally(b, a) || (naturally(a, b) == 0) != (a == b) || naturally(a, b) < 0 && naturally(b, c) < 0 && naturally(a, c) >= 0 {
			t.Errorf("%q, %q and %q are in no one order", a, b, c)
		}
		prefix := strings.TrimRight(a, "0123456789")
		if naturally(fmt.Sprint(prefix, m, "_", b), fmt.Sprint(prefix, n, "_", b)) != cmp.Compare(m, n) {
			t.Errorf("%d and %d are out of order after %q", m, n, prefix)
		}
	})
}
