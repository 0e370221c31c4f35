package sensors

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
)

// A Product is one acquisition, delivered as a folder or a zip of files.
type Product struct {
	// Files are those of its bands, in the order of the bands, each at its finest resolution.
	Files []string
	// Metadata is the text of its main XML file, if it is Sentinel-2's.
	Metadata string
	// MetadataFiles are the files that stand for it.
	MetadataFiles []string
}

var (
	metadataFile = regexp.MustCompile(`(?i)^(MTD_MSIL(1C|2A)\.xml|manifest\.safe|.*_MTL\.(txt|xml|json))$`)
	planetImage  = regexp.MustCompile(`(?i)^(.*_3B)_AnalyticMS`)
)

// IsMetadataFile reports whether a file stands for the product in its folder.
func IsMetadataFile(name string) bool { return metadataFile.MatchString(path.Base(name)) }

// maxDepth reaches X.SAFE/GRANULE/Y/IMG_DATA/R10m within one more folder.
const maxDepth = 6

// FindProduct looks for the band files of one acquisition. It returns nil if there are fewer than two.
func FindProduct(folder fs.FS) (*Product, error) {
	p, scenes := new(Product), map[string]map[string]string{} // The files, by scene and band.
	err := fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if IsMetadataFile(name) {
			p.MetadataFiles = append(p.MetadataFiles, name)
		}
		switch {
		case err != nil || paths.IsClutter(name):
			return err
		case entry.IsDir() && (strings.Count(name, "/") >= maxDepth || entry.Name() == "QI_DATA"):
			return fs.SkipDir
		case strings.HasPrefix(entry.Name(), "MTD_MSIL"):
			if info, err := entry.Info(); err == nil && info.Size() < 1<<24 {
				text, _ := fs.ReadFile(folder, name) // Without it, the product's name still gives its baseline.
				p.Metadata = string(text)
			}
		case paths.IsTIFF(name) || strings.EqualFold(path.Ext(name), ".jp2"):
			addBandFile(scenes, name)
		}
		return nil
	})
	maps.DeleteFunc(scenes, func(_ string, bands map[string]string) bool { return len(bands) < 2 })
	if err != nil || len(scenes) == 0 {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(scenes))
	if len(names) > 1 {
		return nil, fmt.Errorf("holds the bands of %d acquisitions, such as %q and %q; give the files of one", len(names), names[0], names[1])
	}
	for _, band := range slices.SortedFunc(maps.Keys(scenes[names[0]]), compareBands) {
		p.Files = append(p.Files, scenes[names[0]][band])
	}
	return p, nil
}

var resolutionFolder = regexp.MustCompile(`(^|/)R[126]0m$`)

func addBandFile(scenes map[string]map[string]string, name string) {
	f, ok := ParseBandFile(name)
	if parts := planetImage.FindStringSubmatch(path.Base(name)); parts != nil && !strings.Contains(name, "_udm") {
		f, ok = BandFile{Scene: parts[1], Band: "all"}, true
	}
	if !ok {
		return
	}
	scene := path.Join(resolutionFolder.ReplaceAllString(path.Dir(name), ""), f.Scene)
	if scenes[scene] == nil {
		scenes[scene] = map[string]string{}
	}
	other, taken := scenes[scene][Key(f.Band)]
	if known, _ := ParseBandFile(other); !taken || f.Metres < known.Metres || f.Band == "all" && strings.Contains(name, "_SR") {
		scenes[scene][Key(f.Band)] = name
	}
}

// wordOrder is the order of the bands whose names are not numbers. Quality bands come last.
var wordOrder = strings.Fields("all coastal blue green red rededge rededge2 rededge3 nir nir08 nir09 swir1 swir2 vv hh vh hv")

func compareBands(a, b string) int {
	rank := func(key string) int {
		if number, err := strconv.Atoi(strings.Trim(key, "band ")); err == nil {
			return number
		}
		if i := slices.Index(wordOrder, cmp.Or(RoleOfWord(key), key)); i >= 0 {
			return 100 + i
		}
		return 200
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b))
}
