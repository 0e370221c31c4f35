package sensors

import (
	"path"
	"regexp"
	"strconv"
	"strings"
)

// productNames match the names that makers give to their files and folders.
var productNames = []struct {
	pattern *regexp.Regexp
	sensor  *Sensor
}{
	{regexp.MustCompile(`(?i)HLS\.L30\.`), HLSLandsat},
	{regexp.MustCompile(`(?i)HLS\.S30\.`), HLSSentinel},
	{regexp.MustCompile(`(?i)(^|[^a-z0-9])L[COT]0?[89]_(L[12]|CU_|\d{6}_)`), LandsatOLI},
	{regexp.MustCompile(`(?i)(^|[^a-z0-9])(LT0?[45]|LE0?7)_(L[12]|CU_|\d{6}_)`), LandsatTM},
	{regexp.MustCompile(`(?i)(^|[^a-z0-9])(S2[A-D]_(MSIL|T?\d\d?[A-Z]{3}_)|T\d\d[A-Z]{3}_\d{8}T\d{6})`), Sentinel2},
	{regexp.MustCompile(`(?i)(^|[^a-z0-9])S1[A-D][_-](IW|EW|S[1-6])[_-]`), Sentinel1},
	{regexp.MustCompile(`(?i)_3B_(AnalyticMS|udm2)`), PlanetScope},
	{regexp.MustCompile(`(?i)(^|[^a-z0-9])m_\d{7}_[ns][ew]_\d\d_`), NAIP},
}

// OfPath returns the sensor that a file's name shows, or else the name of its folder, or nil.
func OfPath(file string) *Sensor {
	for _, name := range []string{path.Base(file), path.Base(path.Dir(file))} {
		for _, product := range productNames {
			if product.pattern.MatchString(name) {
				return product.sensor
			}
		}
	}
	return nil
}

// A BandFile is what the name of a file that holds one band says.
type BandFile struct {
	// Scene is the rest of the name, which the files of one acquisition share.
	Scene, Band string
	// Metres is the resolution in a Sentinel-2 name, or 0.
	Metres int
}

var (
	// bandInFileName finds the last word of a name that is a band's, with any prefix and resolution that go with it.
	bandInFileName = regexp.MustCompile(`(?i)^(.*[_. -])?((?:B(?:\d{1,2}|8A)(?:_VCID_[12])?|band\d{1,2}|QA_PIXEL|SCL|Fmask|udm2|V[VH]|H[HV]|` +
		`red|green|blue|nir(?:0[89])?|swir(?:1|2|16|22)|rededge[123]?|coastal))(?:_([126]0)m)?([_. -].*)?$`)
	levelPrefix = regexp.MustCompile(`(?i)(?:^|_)((?:SR|ST|TOA)_)$`)
	// sentinel1Measurement has its polarisation in the middle.
	sentinel1Measurement = regexp.MustCompile(`^(s1[a-d]-\w\w-grd)-([vh][vh])(-.*)-\d{3}$`)
)

// ParseBandFile finds the band that a file is named after.
func ParseBandFile(file string) (f BandFile, ok bool) {
	stem := strings.TrimSuffix(path.Base(file), path.Ext(file))
	if parts := sentinel1Measurement.FindStringSubmatch(stem); parts != nil {
		return BandFile{Scene: parts[1] + parts[3], Band: strings.ToUpper(parts[2])}, true
	}
	parts := bandInFileName.FindStringSubmatch(stem)
	if parts == nil || strings.HasPrefix(stem, "MSK_") { // Sentinel-2 has masks that are named after bands.
		return BandFile{}, false
	}
	metres, _ := strconv.Atoi(parts[3])
	before, band := parts[1], parts[2]
	if prefix := levelPrefix.FindStringSubmatch(before); prefix != nil {
		before, band = strings.TrimSuffix(before, prefix[1]), prefix[1]+band
	} else if number, spelt := strings.CutPrefix(strings.ToLower(band), "band"); spelt {
		band = "Band " + number
	}
	if strings.EqualFold(band, "udm2") { // Its suffixes differ from those of its image.
		parts[4] = ""
	}
	return BandFile{Scene: strings.TrimRight(before, "_. -") + parts[4], Band: band, Metres: metres}, true
}

var (
	baseline     = regexp.MustCompile(`_N(0\d\d\d)_|PROCESSING_BASELINE[>=](\d\d)\.(\d\d)`)
	sensingDate  = regexp.MustCompile(`(?:T\d\d[A-Z]{3}|S2[A-D]_(?:MSIL..|T?\d\d?[A-Z]{3}))_(\d{8})`)
	landsatLevel = regexp.MustCompile(`(?i)L[COTE]0?\d_L([12])(?:S[PR]|TP|G[TS])_\d{6}_\d{8}_\d{8}_0(\d)`)
)

// Sentinel2Offset says whether a product has the offset, from its path or its metadata. The processing baseline
// makes that certain. The date is only evidence: every product sensed since 25 January 2022 was made with it.
func Sentinel2Offset(text string) (has, certain bool) {
	if strings.Contains(text, "_ADD_OFFSET") {
		return true, true
	}
	if parts := baseline.FindStringSubmatch(text); parts != nil {
		return parts[1]+parts[2]+parts[3] >= "0400", true
	}
	parts := sensingDate.FindStringSubmatch(text)
	return parts != nil && parts[1] >= "20220125", false
}

// LandsatProduct returns the processing level and the collection in a Landsat path, or zeros.
func LandsatProduct(file string) (level, collection int) {
	if parts := landsatLevel.FindStringSubmatch(file); parts != nil {
		level, _ = strconv.Atoi(parts[1])
		collection, _ = strconv.Atoi(parts[2])
	}
	return level, collection
}
