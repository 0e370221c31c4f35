package datasets_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// inHouston covers ground that is 4 m high and begins so many metres east of the scene's corner.
func inHouston(name string, east, metres, pixel float64, bands int, storedAs godal.DataType, value func(x, y, band int) float64) Raster {
	return Raster{
		Name: name, Width: int(metres / pixel), Height: int(4 / pixel), Bands: bands, Type: storedAs, Value: value,
		CRS: "EPSG:26915", Transform: [6]float64{272056 + east, pixel, 0, 3289693, 0, -pixel},
	}
}

func writeENVI(t *testing.T, r Raster, path, header string) {
	r.Name = ""
	scratch := t.TempDir()
	Exec(t, "gdal_translate", "-q", "-of", "ENVI", r.Write(t), filepath.Join(scratch, "cube"))
	WriteFile(filepath.Dir(path), filepath.Base(path), contentsOf(scratch)["cube"])
	WriteFile(filepath.Dir(path), header, contentsOf(scratch)["cube.hdr"])
}

var lidarFiles = []string{"DSM_C12/UH17c_GEF051", "DEM_C123_TLI/UH17_GEG05", "Intensity_C1/UH17_GI1F051", "Intensity_C2/UH17_GI2F051", "Intensity_C3/UH17_GI3F051"}

// writePhase2 writes a scene 8 m wide, whose training area is the 4 m in the middle.
func writePhase2(t *testing.T, dir string) string {
	dir = filepath.Join(dir, "2018IEEE_Contest/Phase2")
	writeENVI(t, inHouston("", 0, 8, 1, 50, godal.UInt16, fromBand(1000)), dir+"/FullHSIDataset/20170218_UH_CASI_S4_NAD83.pix", "20170218_UH_CASI_S4_NAD83.hdr")
	for i, name := range lidarFiles {
		inHouston("Lidar GeoTiff Rasters/"+name+".tif", 0, 8, 0.5, 1, godal.Float32, func(x, y, _ int) float64 {
			if i == 0 && x == 3 && y == 2 {
				return math.MaxFloat32
			}
			return float64(10 + i)
		}).WriteIn(dir)
	}
	for _, east := range []float64{0, 4} {
		inHouston(fmt.Sprintf("Final RGB HR Imagery/UH_NAD83_%.0f_3289689.tif", 272056+east), east, 4, 0.125, 3, godal.Byte, fromBand(100+east)).WriteIn(dir)
	}
	inHouston("TrainingGT/2018_IEEE_GRSS_DFC_GT_TR.tif", 2, 4, 0.5, 1, godal.Byte, func(x, _, _ int) float64 { return float64(x) }).WriteIn(dir)
	inHouston("TestingGT/Test_Labels.tif", 0, 8, 0.5, 1, godal.Byte, everywhere(20)).WriteIn(dir)
	return dir
}

// writePhase1 writes a copy of the training area whose labels lie 1 m further east than its cube.
func writePhase1(t *testing.T, dir string) string {
	dir = filepath.Join(dir, "2018_Release_Phase1")
	writeENVI(t, inHouston("", 2, 4, 1, 50, godal.UInt16, fromBand(2000)), dir+"/HSI/2018_IEEE_GRSS_DFC_HSI_TR", "2018_IEEE_GRSS_DFC_HSI_TR.HDR")
	for i, name := range lidarFiles {
		inHouston("Lidar_GeoTiff_Rasters/"+name+"_TR.tif", 2, 4, 0.5, 1, godal.Float32, everywhere(float64(20+i))).WriteIn(dir)
	}
	inHouston("VHR - RGB/UH_NAD83_272056_3289689.tif", 0, 4, 0.125, 4, godal.Byte, fromBand(50)).WriteIn(dir)
	labels := inHouston("GT/2018_IEEE_GRSS_DFC_GT_TR.tif", 3, 4, 0.5, 1, godal.Byte, func(x, _, _ int) float64 { return float64(x + 1) })
	labels.WriteIn(dir)
	return dir
}

func houstonScene(t *testing.T, paths ...string) lcnb.Scene {
	return Must(Must(datasets.OpenDataset("dfc2018", paths...)).Scenes(t.Context()))[0]
}

func labelRow(scene lcnb.Scene) []uint8 {
	return codesOf(Must(scene.Labels.Align(scene.Image.Grid())))[:scene.Image.Grid().Width]
}

func wantPhase2(t *testing.T, scene lcnb.Scene) {
	const none = lcnb.NoData
	wantEqual(t, "last bands", pixelOf(scene.Image, 15, 7)[46:], 1046, 1047, 10, 11, 12, 13, 14)
	wantEqual(t, "labels", labelRow(scene), none, none, none, none, none, 1, 2, 3, 4, 5, 6, 7, none, none, none, none)
	wantEqual(t, "truth", codesOf(scene.Truth)[:1], 20)
	wantEqual(t, "western photograph", pixelOf(scene.Layers["rgb"], 31, 0), 100, 101, 102)
	wantEqual(t, "eastern photograph", pixelOf(scene.Layers["rgb"], 32, 0), 104, 105, 106)
	if empty := pixelOf(scene.Image, 3, 2)[48]; !math.IsNaN(float64(empty)) {
		t.Errorf("an empty LiDAR cell reads as %v", empty)
	}
	if nm := scene.Image.Wavelengths(); nm[0] != 374.4 || nm[47] != 1047.1 {
		t.Errorf("the wavelengths are %v", nm)
	}
}

func TestDFC2018Phase2(t *testing.T) {
	for packing, path := range everyPacking(t, writePhase2(t, t.TempDir())) {
		t.Run(packing, func(t *testing.T) { wantPhase2(t, houstonScene(t, path)) })
	}
}

func TestDFC2018Phase1IsAlignedByItsGeotransforms(t *testing.T) {
	for packing, path := range everyPacking(t, writePhase1(t, t.TempDir())) {
		t.Run(packing, func(t *testing.T) {
			scene := houstonScene(t, path)
			wantEqual(t, "last bands", pixelOf(scene.Image, 0, 0)[47:], 2047, 20, 21, 22, 23, 24)
			wantEqual(t, "labels", labelRow(scene), lcnb.NoData, lcnb.NoData, 1, 2, 3, 4, 5, 6)
			wantEqual(t, "photograph", pixelOf(scene.Layers["rgb"], 0, 0), 50, 51, 52)
		})
	}
}

func TestDFC2018BothPhasesGiveTheWholeScene(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first, second := writePhase1(t, dir), writePhase2(t, dir)
	wantPhase2(t, houstonScene(t, dir))
	wantPhase2(t, houstonScene(t, zipOf(first, t.TempDir()+"/1.zip"), zipOf(second, t.TempDir()+"/2.zip")))
}

func TestDFC2018LabelsAsENVI(t *testing.T) {
	dir := writePhase1(t, t.TempDir())
	Check(os.RemoveAll(dir + "/GT"))
	writeENVI(t, inHouston("", 2, 4, 0.5, 1, godal.Byte, everywhere(9)), dir+"/GT/2018_IEEE_GRSS_DFC_GT_TR", "2018_IEEE_GRSS_DFC_GT_TR.hdr")
	wantEqual(t, "labels", labelRow(houstonScene(t, dir))[:2], 9, 9)
}

func TestDFC2018WithSensorsMissing(t *testing.T) {
	dir := writePhase2(t, t.TempDir())
	Check(os.RemoveAll(dir + "/FullHSIDataset"))
	Check(os.RemoveAll(dir + "/TrainingGT"))
	data := Must(datasets.OpenDataset("DFC2018", dir))
	WantText(t, data.String(), "images of lidar", "rgb (2)", "truth (1)")
	wantEqual(t, "lidar", pixelOf(Must(data.Scenes(t.Context()))[0].Image, 0, 0), 10, 11, 12, 13, 14)
	wantEqual(t, "photographs and lidar", pixelOf(Must(Must(data.WithSensors("RGB", "lidar")).Scenes(t.Context()))[0].Image, 12, 1)[:4], 104, 105, 106, 10)
	WantError(t, ErrorOf(Must(data.WithSensors("hsi")).Scenes(t.Context())), dir, "20170218_UH_CASI_S4_NAD83.pix", "University of Houston")
	WantError(t, ErrorOf(data.Labelled()), dir, "2018_IEEE_GRSS_DFC_GT_TR.tif")
	WantError(t, ErrorOf(data.WithSensors("lidar", "lidar")), "at most once")
	WantError(t, ErrorOf(data.Pairs(t.Context())), "one date")
}
