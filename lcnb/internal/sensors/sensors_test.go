package sensors

import (
	"strings"
	"testing"
)

func TestBandFileNames(t *testing.T) {
	for name, want := range map[string]BandFile{
		"R10m/T18HYC_20230101T143719_B02_10m.jp2":                              {"T18HYC_20230101T143719", "B02", 10},
		"LC08_L2SP_017034_20200611_20200824_02_T1_SR_B4.TIF":                   {"LC08_L2SP_017034_20200611_20200824_02_T1", "SR_B4", 0},
		"LC08_L2SP_017034_20200611_20200824_02_T1_QA_PIXEL.TIF":                {"LC08_L2SP_017034_20200611_20200824_02_T1", "QA_PIXEL", 0},
		"HLS.S30.T17SNB.2023001T160649.v2.0.B8A.tif":                           {"HLS.S30.T17SNB.2023001T160649.v2.0", "B8A", 0},
		"s1a-iw-grd-vh-20230101t094512-20230101t094537-046587-059541-002.tiff": {"s1a-iw-grd-20230101t094512-20230101t094537-046587-059541", "VH", 0},
		"nir08.tif":                     {"", "nir08", 0},
		"LC08_L1TP_014032_sr_band4.tif": {"LC08_L1TP_014032", "sr_band4", 0},
		"T18HYC_B04_10m_clipped.tif":    {"T18HYC_clipped", "B04", 10},
		"B04_20210101.tif":              {"_20210101", "B04", 0},
		"MSK_DETFOO_B02.jp2":            {}, "job4.tif": {}, "covered.tif": {}, "T18HYC_20230101T143719_TCI_10m.jp2": {},
	} {
		if got, ok := ParseBandFile(name); got != want || ok != (want.Band != "") {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestEveryBandOfALayoutHasARole(t *testing.T) {
	for _, s := range all {
		for _, layout := range s.layouts {
			names := strings.Fields(layout)
			if got := s.Layout(len(names)); strings.Join(got, " ") != layout {
				t.Errorf("%s has two layouts of %d bands", s.Name, len(names))
			}
			for _, name := range names {
				if s.Role(name) == "" && name != Alpha {
					t.Errorf("%s's %s has none", s.Name, name)
				}
			}
		}
	}
}

func FuzzAnyNamesAreIdentified(f *testing.F) {
	f.Add("LT05_L2SP_017034_19990611_20200916_02_T1_SR_B3.TIF", "SR_B1,B8A,,Band 3", "uint16")
	f.Add("S2A_MSIL2A_20230101T143719_N0509_R096.SAFE/x.jp2", ",,,,,,,,,,,,,", "")
	f.Fuzz(func(t *testing.T, path, bands, kind string) {
		names := WithoutPlaceholders(strings.Split(bands, ","))
		id, err := Identify(Clues{Names: names, Path: path, Type: kind})
		if err != nil || len(id.Names) != len(names) || len(id.Roles) != len(names) {
			t.Errorf("got %+v and %v", id, err)
		}
		if file, ok := ParseBandFile(path); ok && Key(file.Band) == "" {
			t.Errorf("got %+v", file)
		}
		Sentinel2Offset(path)
		LandsatProduct(path)
	})
}
