package sensors

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// bandNumber matches B4, B04, SR_B4, sr_band4 and GDAL's "B4, central wavelength 665 nm".
	bandNumber = regexp.MustCompile(`(?i)^(?:(?:sr|st|toa|boa|bt|rho)_b(?:and)?|(?:[a-z]+_)?b)0?(\d{1,2}a?)(?:_vcid_1|_[126]0m|, central wavelength.*)?$`)
	// placeholder matches the names that ENVI, ERDAS, ArcGIS and GDAL's NetCDF driver make up.
	placeholder = regexp.MustCompile(`(?i)^(?:(?:band|layer|channel)[ _-]?(\d*)|bands|band_data|gray|grey|undefined)(?: \(.*\))?$`)
)

// Key returns a spelling of a band's name that its other spellings share: "b4" for B4, B04 and SR_B4.
func Key(name string) string {
	name = strings.TrimSpace(name)
	if parts := bandNumber.FindStringSubmatch(name); parts != nil {
		return "b" + strings.ToLower(parts[1])
	}
	name, _, _ = strings.Cut(name, ", Scene Classification")
	return strings.ToLower(name)
}

// IsPlaceholder reports whether a name is empty or made up, as "Band 1" is.
func IsPlaceholder(name string) bool {
	return name == "" || placeholder.MatchString(strings.TrimSpace(name))
}

// WithoutPlaceholders blanks the names that say nothing of their bands. Those include b1, b2 and so on in small
// letters, which Earth Engine gives to bands that have none. "Band 4" says something unless it is the fourth.
func WithoutPlaceholders(names []string) []string {
	counted, inPlace := len(names) > 1, true
	for i, name := range names {
		counted = counted && name == "b"+strconv.Itoa(i+1)
		if parts := placeholder.FindStringSubmatch(strings.TrimSpace(name)); parts != nil && parts[1] != "" {
			number, _ := strconv.Atoi(parts[1])
			inPlace = inPlace && (number == i+1 || number == i || len(names) == 1)
		}
	}
	names = slices.Clone(names)
	for i, name := range names {
		if counted || inPlace && IsPlaceholder(name) {
			names[i] = ""
		}
	}
	return names
}

// words gives the role of each band name that is a word, squashed. Most are the common names of STAC.
var words = roles(`red=red r=red green=green g=green blue=blue b=blue nir=nir n=nir nearinfrared=nir nir08=nir08 nir09=nir09
	swir1=swir1 swir16=swir1 swir2=swir2 swir22=swir2 rededge=rededge rededge1=rededge rededge2=rededge2 rededge3=rededge3
	coastal=coastal coastalblue=coastal greeni=green1 yellow=yellow cirrus=cirrus pan=pan thermal=thermal lwir11=thermal
	vv=vv vh=vh hh=hh hv=hv`)

// RoleOfWord returns the role that a name such as "NIR" or "swir16" states, or "".
func RoleOfWord(name string) string { return words[squash(name)] }

// IsReflective reports whether a band of some role measures reflected light, and so has its sensor's offset.
func IsReflective(role string) bool {
	return role != "" && !strings.HasPrefix(role, "thermal") && !slices.Contains([]string{"vv", "vh", "hh", "hv"}, role)
}
