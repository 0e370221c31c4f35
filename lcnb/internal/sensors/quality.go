package sensors

import "slices"

// Alpha is the name of a band in which 0 is transparent.
const Alpha = "alpha"

// flagged says, for each kind of quality band, whether a value marks a pixel as unusable. Snow and water are usable.
var flagged = map[string]func(value int) bool{
	// No data, saturated or defective, cloud shadow, cloud of medium and of high probability, and cirrus.
	"scl": func(v int) bool { return slices.Contains([]int{0, 1, 3, 8, 9, 10}, v) },
	// Bits 0 to 4: fill, dilated cloud, cirrus, cloud and cloud shadow.
	"qa_pixel": func(v int) bool { return v&0b11111 != 0 },
	// Bits 1 to 3: cloud, beside a cloud or shadow, and cloud shadow. The fill value, 255, has them all.
	"fmask": func(v int) bool { return v&0b1110 != 0 },
	// Earth Engine's cloud mask of Sentinel-2. Bits 10 and 11: opaque cloud and cirrus.
	"qa60": func(v int) bool { return v&(0b11<<10) != 0 },
	// The first band of the file, which is 1 where the ground is clear.
	"udm2": func(v int) bool { return v == 0 },
}

// Flagged returns the test of a quality band's values, or nil if the name is not that of one.
func Flagged(name string) func(value int) bool { return flagged[Key(name)] }

// IsAuxiliary reports whether a band describes the others, and is not itself a measurement of the ground.
func IsAuxiliary(name string) bool {
	return Flagged(name) != nil || slices.Contains([]string{
		"qa_radsat", "qa_aerosol", "sr_qa_aerosol", "sr_cloud_qa", "sr_atmos_opacity", "st_qa", "pixel_qa", "radsat_qa", "bqa",
		"qa10", "qa20", "aot", "wvp", "msk_cldprb", "msk_snwprb", "datamask", "tci_r", "tci_g", "tci_b",
		"msk_classi_opaque", "msk_classi_cirrus", "msk_classi_snow_ice", "sza", "saa", "vza", "vaa",
	}, Key(name))
}
