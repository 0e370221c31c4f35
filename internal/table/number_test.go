package table

import "testing"

func TestNumberUndoesASpreadsheetsFormats(t *testing.T) {
	for want, cells := range map[string][]string{
		"2013": {"2013", "2013.0", "2013,0", "2013.000", "2,013", "2.013", "2,013.00", "2.013,00", "2\u202f013", "2'013",
			"2.013E+03", "2,013E+03", "2.013000e+03", "２０１３"},
		"0":       {"0.0", "0,000", "0.00E+00"},
		"2000":    {"2,000.000", "2 000", "2.000E+03"},
		"1000000": {"1,000,000"},
		"-5":      {"\u22125.0"},
	} {
		for _, cell := range cells {
			if got := Number(cell); got != want {
				t.Errorf("%q gives %q, want %q", cell, got, want)
			}
		}
	}
	for _, cell := range []string{"", "007", "1.5", "0.125", "1.000", "2.01E+03", "2.0135E+03", "12e3", "10²", "2013-06", "ｔｉｌｅ１"} {
		if got := Number(cell); got != cell {
			t.Errorf("%q became %q", cell, got)
		}
	}
}

func TestFloatTakesOnlyDecimalNumbers(t *testing.T) {
	for cell, want := range map[string]float64{"0,125": 0.125, "０．５": 0.5, "\u22121": -1, ".5": 0.5, "9.0E-01": 0.9} {
		if got, ok := Float(cell); !ok || got != want {
			t.Errorf("%q gives %v, %v", cell, got, ok)
		}
	}
	for _, cell := range []string{"", "NaN", "inf", "1e999", "0x1p2", "1_0", "1,2,3", "10²"} {
		if got, ok := Float(cell); ok {
			t.Errorf("%q is read as %v", cell, got)
		}
	}
}
