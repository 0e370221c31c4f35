// Package sensors knows the bands of common imagery, and recognises a sensor from a file's metadata, its bands'
// names or its own name. It reads no files. docs/sensors.md lists the makers' documents that the table follows.
package sensors

import (
	"fmt"
	"slices"
	"strings"
)

// A Sensor is a row of the table.
type Sensor struct {
	Name string
	// Family is shared by sensors whose bands of one role can stand in for each other.
	Family  string
	aliases string
	// roles gives the role of each band, by the [Key] of its name.
	roles map[string]string
	// layouts lists the usual orders of the bands in a file that does not name them. No two are equally long.
	layouts []string
	// Reflectance is stored value x scale + add, in the products that have an offset.
	scale, add float64
	// Quality names the band that flags clouds.
	Quality string
}

// Offset is what to add to a stored value so that 0 means a reflectance of 0.
func (s *Sensor) Offset() float64 { return s.add / s.scale }

// Role returns what a band of some name measures, such as "red" or "swir1", or "".
func (s *Sensor) Role(name string) string {
	if role := s.roles[Key(name)]; role != "" {
		return role
	}
	return RoleOfWord(name)
}

// Layout returns the usual names of so many bands, or nil.
func (s *Sensor) Layout(bands int) []string {
	for _, layout := range s.layouts {
		if names := strings.Fields(layout); len(names) == bands {
			return names
		}
	}
	return nil
}

func roles(pairs string) map[string]string {
	table := map[string]string{}
	for pair := range strings.FieldsSeq(pairs) {
		name, role, _ := strings.Cut(pair, "=")
		table[name] = role
	}
	return table
}

var (
	msiRoles = roles("b1=coastal b2=blue b3=green b4=red b5=rededge b6=rededge2 b7=rededge3 b8=nir b8a=nir08 b9=nir09 b10=cirrus b11=swir1 b12=swir2")
	oliRoles = roles("b1=coastal b2=blue b3=green b4=red b5=nir b6=swir1 b7=swir2 b8=pan b9=cirrus b10=thermal b11=thermal2")

	msiLayouts = []string{
		"B02 B03 B04 B08", "B02 B03 B04 B08 B11 B12", "B02 B03 B04 B05 B06 B07 B08 B8A B11 B12",
		"B01 B02 B03 B04 B05 B06 B07 B08 B8A B09 B11 B12", "B01 B02 B03 B04 B05 B06 B07 B08 B8A B09 B10 B11 B12",
	}
)

// The sensors.
var (
	NAIP = &Sensor{Name: "naip", Family: "plain", layouts: []string{"red green blue", "red green blue nir"}}
	RGB  = &Sensor{Name: "rgb", Family: "plain", aliases: "rgba", layouts: []string{"red green blue", "red green blue alpha"}, Quality: Alpha}

	Sentinel2 = &Sensor{
		Name: "sentinel-2", Family: "sentinel-2", aliases: "s2 sentinel2a sentinel2b sentinel2c s2a s2b s2c msi", roles: msiRoles, layouts: msiLayouts,
		scale: 1e-4, add: -0.1, Quality: "SCL", // The offset dates from processing baseline 04.00.
	}
	Sentinel1 = &Sensor{Name: "sentinel-1", Family: "sentinel-1", aliases: "s1 sentinel1a sentinel1b sentinel1c", layouts: []string{"VV", "VV VH"}, scale: 1}

	// LandsatTM is Landsat 4, 5 and 7, and LandsatOLI is 8 and 9. The offset is that of Collection 2, Level 2.
	LandsatTM = &Sensor{
		Name: "landsat-7", Family: "landsat", aliases: "landsat4 landsat5 l4 l5 l7 tm etm etm+",
		roles:   roles("b1=blue b2=green b3=red b4=nir b5=swir1 b6=thermal b7=swir2 b8=pan"),
		layouts: []string{"B1 B2 B3 B4", "B1 B2 B3 B4 B5 B7", "B1 B2 B3 B4 B5 B6 B7"},
		scale:   2.75e-5, add: -0.2, Quality: "QA_PIXEL",
	}
	LandsatOLI = &Sensor{
		Name: "landsat-8", Family: "landsat", aliases: "landsat9 l8 l9 oli olitirs", roles: oliRoles,
		layouts: []string{
			"B2 B3 B4 B5", "B2 B3 B4 B5 B6 B7", "B1 B2 B3 B4 B5 B6 B7", "B1 B2 B3 B4 B5 B6 B7 B10", "B1 B2 B3 B4 B5 B6 B7 B10 B11",
			"B1 B2 B3 B4 B5 B6 B7 B9 B10 B11", "B1 B2 B3 B4 B5 B6 B7 B8 B9 B10 B11",
		},
		scale: 2.75e-5, add: -0.2, Quality: "QA_PIXEL",
	}

	HLSLandsat = &Sensor{
		Name: "hls-l30", Family: "hls", aliases: "l30", roles: oliRoles, scale: 1e-4, Quality: "Fmask",
		layouts: []string{"B02 B03 B04 B05 B06 B07", "B01 B02 B03 B04 B05 B06 B07", "B01 B02 B03 B04 B05 B06 B07 B09 B10 B11"},
	}
	HLSSentinel = &Sensor{
		Name: "hls-s30", Family: "hls", aliases: "s30", roles: msiRoles, scale: 1e-4, Quality: "Fmask",
		layouts: []string{"B02 B03 B04 B8A B11 B12", msiLayouts[2], msiLayouts[4]},
	}

	PlanetScope = &Sensor{
		Name: "planetscope", Family: "planetscope", aliases: "planet ps", scale: 1e-4, Quality: "UDM2",
		layouts: []string{"red green blue", "blue green red nir", "coastal blue green_i green yellow red rededge nir"},
	}

	// None turns recognition off.
	None = &Sensor{Name: "none"}

	all = []*Sensor{NAIP, RGB, Sentinel2, Sentinel1, LandsatTM, LandsatOLI, HLSLandsat, HLSSentinel, PlanetScope, None}
)

// LandsatLevel1Offset is the offset of Landsat 8 and 9's Level 1, whose reflectance is stored value x 2e-5 - 0.1.
const LandsatLevel1Offset = -0.1 / 2e-5

// Names lists the sensors for a message.
const Names = "naip, rgb, sentinel-1, sentinel-2, landsat-4, landsat-5, landsat-7, landsat-8, landsat-9, hls-l30, hls-s30, planetscope or none"

// Find returns the sensor of a name, in any letter case and with or without punctuation.
func Find(name string) (*Sensor, error) {
	for _, s := range all {
		if squash(name) == squash(s.Name) || slices.Contains(strings.Fields(s.aliases), squash(name)) {
			return s, nil
		}
	}
	return nil, fmt.Errorf("unknown sensor %q; choose %s", name, Names)
}

var punctuation = strings.NewReplacer(" ", "", "-", "", "_", "", ".", "")

func squash(name string) string { return punctuation.Replace(strings.ToLower(name)) }
