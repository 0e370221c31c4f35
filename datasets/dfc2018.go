package datasets

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

const (
	houston = "houston"
	// A layer of phase 1 covers the training area only. It serves where the whole scene's is missing.
	trainingPart = "/training"
	// houstonPixel is the side, in metres, of the labels' pixels and so of a scene's.
	houstonPixel = 0.5
)

var (
	hyperspectral = func() Sensor {
		s := Sensor{Name: "hsi", About: "hyperspectral imagery at 1 m"}
		for i := range 48 {
			nm := math.Round(10*(374.4+(1047.1-374.4)*float64(i)/47)) / 10
			s.Bands, s.Nanometres = append(s.Bands, fmt.Sprintf("%.0fnm", nm)), append(s.Nanometres, nm)
		}
		return s
	}()
	lidar = Sensor{
		Name: "lidar", About: "LiDAR rasters at 0.5 m: surface and bare earth in metres, and three intensities",
		Bands: []string{"dsm", "dem", "intensity-1550", "intensity-1064", "intensity-532"},
	}
	photo = Sensor{Name: "rgb", About: "colour photographs at 5 cm, as one mosaic", Bands: []string{"red", "green", "blue"}}
)

// houstonFiles is where phase 2 keeps each layer but the photographs.
var houstonFiles = map[string]string{
	"hsi":            "FullHSIDataset/20170218_UH_CASI_S4_NAD83.pix",
	"dsm":            "Lidar GeoTiff Rasters/DSM_C12/UH17c_GEF051.tif",
	"dem":            "Lidar GeoTiff Rasters/DEM_C123_TLI/UH17_GEG05.tif",
	"dem-gaps":       "Lidar GeoTiff Rasters/DEM_C123_3msr/UH17_GEG051.tif",
	"dem-buildings":  "Lidar GeoTiff Rasters/DEM+B_C123/UH17_GEM051.tif",
	"intensity-1550": "Lidar GeoTiff Rasters/Intensity_C1/UH17_GI1F051.tif",
	"intensity-1064": "Lidar GeoTiff Rasters/Intensity_C2/UH17_GI2F051.tif",
	"intensity-532":  "Lidar GeoTiff Rasters/Intensity_C3/UH17_GI3F051.tif",
	"labels":         "TrainingGT/2018_IEEE_GRSS_DFC_GT_TR.tif",
	"truth":          "TestingGT/Test_Labels.tif",
}

const (
	trainingCube = "2018_IEEE_GRSS_DFC_HSI_TR"
	photoFolder  = "Final RGB HR Imagery"
)

var dfc2018 = &layout{
	Info: Info{
		Name: "dfc2018", Title: "2018 IEEE GRSS Data Fusion Contest: urban land use and land cover in Houston",
		Sensors: []Sensor{hyperspectral, lidar, photo}, Scheme: lcnb.DFC2018, TruthScheme: lcnb.DFC2018,
		Citation: "Xu et al., IEEE JSTARS 12(6), 2019, doi 10.1109/JSTARS.2019.2911113",
		Terms:    "the contest's own, under which the data may not be passed on",
		Source:   `the University of Houston or the IEEE GRSS, as "2018 IEEE GRSS Data Fusion Contest"`,
	},
	parse: parseDFC2018,
	// Both phases have the training labels and some photographs, under the same names. Phase 2's are taken.
	isHome: func(folder, layer string) bool {
		return strings.EqualFold(folder, photoFolder) || strings.EqualFold(folder, path.Base(path.Dir(houstonFiles[layer])))
	},
	example: func(_, layer string) string {
		if layer == hyperspectral.Name {
			return path.Base(houstonFiles[layer]) + " or " + trainingCube
		}
		return path.Base(cmp.Or(houstonFiles[layer], "UH_NAD83_272056_3289689.tif"))
	},
	dates:       []date{{labels: "labels", truth: "truth"}},
	mainSensors: []string{"hsi", "lidar", "rgb"}, usual: 2,
	layersOf: func(sensor string, _ date) []string {
		if sensor == lidar.Name {
			return lidar.Bands
		}
		return []string{sensor}
	},
	open:  openDFC2018,
	image: imageOfDFC2018,
}

var photoName = regexp.MustCompile(`(?i)^UH_NAD83_(\d+_\d+)$`)

func parseDFC2018(name string) (tile, layer string, ok bool) {
	stem, isTIFF := tiffStem(name)
	if parts := photoName.FindStringSubmatch(stem); isTIFF && parts != nil {
		return houston, photo.Name + "/" + parts[1], true
	}
	if strings.EqualFold(stem, trainingCube) {
		return houston, hyperspectral.Name + trainingPart, true
	}
	for layer, file := range houstonFiles {
		// The cube may have been converted to GeoTIFF, and the labels also come as ENVI, with no extension.
		known := strings.TrimSuffix(path.Base(file), path.Ext(file))
		switch {
		case strings.EqualFold(name, path.Base(file)) || strings.EqualFold(stem, known):
			return houston, layer, true
		case isTIFF && strings.EqualFold(stem, known+"_TR") && layer != "truth":
			return houston, layer + trainingPart, true
		}
	}
	return "", "", false
}

func imageOfDFC2018(t *tile, layer string) (*lcnb.Image, error) {
	file := cmp.Or(t.path(layer), t.path(layer+trainingPart))
	switch layer {
	case "labels", "truth":
		return nil, fmt.Errorf("%s: holds labels, not imagery", file)
	case photo.Name:
		return openPhotos(t)
	case hyperspectral.Name:
		return openCube(file)
	}
	return Sensor{Bands: []string{layer}}.read(file)
}

// openCube drops bands 49 and 50, which are not spectral.
func openCube(file string) (*lcnb.Image, error) {
	cube, err := lcnb.OpenImage(file)
	if err == nil && len(cube.Bands()) == 50 {
		spectral := make([]string, 48)
		for i := range spectral {
			spectral[i] = strconv.Itoa(i + 1)
		}
		if cube, err = cube.WithBands(make([]string, 50), nil); err == nil { // So that no name reads as a number.
			cube, err = cube.Select(spectral...)
		}
	}
	if err != nil {
		return nil, err
	}
	return cube.WithBands(hyperspectral.Bands, hyperspectral.Nanometres)
}

func openPhotos(t *tile) (*lcnb.Image, error) {
	var tiles []*lcnb.Image
	for _, file := range slices.SortedFunc(slices.Values(t.files), func(a, b layerFile) int { return cmp.Compare(a.layer, b.layer) }) {
		if strings.HasPrefix(file.layer, photo.Name+"/") {
			im, err := lcnb.OpenImage(file.path)
			if err == nil {
				im, err = im.Select("1", "2", "3") // Some copies add an alpha band.
			}
			if err != nil {
				return nil, err
			}
			tiles = append(tiles, im)
		}
	}
	mosaic, err := lcnb.Mosaic(tiles...)
	if err != nil {
		return nil, err
	}
	return mosaic.WithBands(photo.Bands, nil)
}

func openDFC2018(d *Dataset, t *tile, _ date, scene *lcnb.Scene) (err error) {
	scene.Layers = map[string]*lcnb.Image{}
	for _, file := range t.files {
		layer, _, _ := strings.Cut(file.layer, "/")
		if layer != "labels" && layer != "truth" && scene.Layers[layer] == nil {
			if scene.Layers[layer], err = imageOfDFC2018(t, layer); err != nil {
				return err
			}
		}
	}
	var images []*lcnb.Image
	for _, layer := range d.needs(0) {
		images = append(images, scene.Layers[layer])
	}
	grid, err := halfMetreGrid(images[0])
	if err != nil {
		return err
	}
	if images[0], err = images[0].Align(grid); err != nil {
		return err
	}
	stacked, err := lcnb.Stack(images...)
	if err == nil {
		scene.Image = stacked.Named(houston)
	}
	return err
}

// halfMetreGrid covers an image's ground with the labels' pixels.
func halfMetreGrid(im *lcnb.Image) (lcnb.Grid, error) {
	grid := im.Grid()
	t := &grid.Transform
	if t[1] <= 0 || t[5] >= 0 || t[2] != 0 || t[4] != 0 {
		return lcnb.Grid{}, fmt.Errorf("%s: is %v, but DFC2018's layers are joined by their north-up geotransforms; is its .hdr or .tfw file missing?", im.Name(), grid)
	}
	grid.Width, grid.Height = int(math.Round(float64(grid.Width)*t[1]/houstonPixel)), int(math.Round(float64(grid.Height)*-t[5]/houstonPixel))
	t[1], t[5] = houstonPixel, -houstonPixel
	return grid, nil
}
