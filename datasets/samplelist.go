package datasets

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/lcnb-go/landcover/lcnb"
)

const (
	chesapeakeSource = "calebrob6/land-cover/366e420d1766928ed6288d652246de89c9f14410"
	chesapeakeCredit = "USDA (NAIP), USGS (Landsat, NLCD), and the Chesapeake Conservancy (fine labels); Robinson et al., CVPR 2019"
	chesapeakeTerms  = "imagery and NLCD are in the US public domain; the fine labels are reported to be under CDLA-Permissive-1.0"
)

func westVirginia() Sample {
	s := Sample{
		Name: "west-virginia", About: "eight 256 px patches at 1 m: NAIP of 2011 and 2014, NLCD 2011, Landsat 8, and fine labels of 2014",
		Credit: chesapeakeCredit, Terms: chesapeakeTerms, source: chesapeakeSource,
	}
	// The source's arrays have no georeferencing; these corners, in UTM zone 17, were reconstructed.
	patches := []chesapeakePatch{
		{529488, 4149421, "4bb0f0513b24cca4e067198b0aed7927b7388e8fbbeec55fac5541a080eb97aa"},
		{530362, 4144913, "edcaa912eb56044436654577b74d86766bf133b6ac55d1c9570825b2f160fad3"},
		{531888, 4148020, "aa307916d3e6c667abc92bfc5f7912632d2db43ef78791bd0baced060c3e0712"},
		{528462, 4149239, "238fd8d3a8c61099c66c67d04435e9cd3438b9538a065ee3f7167767a3ed3b39"},
		{531269, 4149325, "18daf4d5f1dc304cc1f740bd37b36a7dee200ea47bd30237d50aa4b5cc53631b"},
		{527798, 4147304, "493762c2764d51dfe11860eef62ebcfba544dafe0997871eedda2556dafdcf92"},
		{528314, 4150355, "521f6c5caeac01f6f4ac5e14e1905d3c44a9fa4dfc9a7fed0f10fbd9a000c2ec"},
		{530853, 4143648, "37593cf8c250ef1fc053ec65d7b0292588028b79d662cc05989edaa8ac2661f1"},
	}
	for i, patch := range patches {
		s.files = append(s.files, sampleFile{
			path: fmt.Sprintf("tests/mock_data/test-val_patches/wv_1m_2014-m_3708035_ne_17_1-%d.npz", i), sha256: patch.sha256,
			unpack: func(ctx context.Context, path, dir string) error {
				return patch.unpack(ctx, path, filepath.Join(dir, strconv.Itoa(i)))
			},
		})
	}
	s.open = func(dir string) (scenes []lcnb.Scene, err error) {
		for i := range patches {
			prefix := filepath.Join(dir, strconv.Itoa(i))
			dates, err := openChesapeake(prefix, strconv.Itoa(i), [2]string{"naip-2011", "naip-2014"}, [2]string{"2011", "2014"})
			if err != nil {
				return nil, err
			}
			scenes = append(scenes, dates...)
		}
		return scenes, nil
	}
	return s
}

func westVirginiaOverview() Sample {
	const prefix = "test-test_tiles/m_3907833_nw_17_1"
	file := func(layer, sha256 string) sampleFile {
		return sampleFile{path: "tests/mock_data/" + prefix + "_" + layer + ".tif", sha256: sha256}
	}
	return Sample{
		Name: "west-virginia-overview", About: "one NAIP tile reduced to 260 px, at two dates, with NLCD, Landsat 8 and fine labels",
		Credit: chesapeakeCredit, Terms: chesapeakeTerms, source: chesapeakeSource,
		files: []sampleFile{
			file("naip-old", "196ebd78b120fe45bc2a5cdeec3613929bf58cd03daf7c911bf0da8d93380f3c"),
			file("naip-new", "333652452518f8e711537a9104680c0960759c53f5806060f542d5765decfbdd"),
			file("nlcd", "89fa8573eab69b7de108867e1eb667cee9c47ff72e31901f3834fc95285bc6db"),
			file("lc", "69c50382ae6c594f4651b9a5bf60b21aa93594e50af7c2486bfb1b67d00fc666"),
			file("landsat-leaf-on", "b08303c1d50b245116a0c3b4819dd09f47a9f2ea801591b7eb94472cf25dbe6c"),
		},
		open: func(dir string) ([]lcnb.Scene, error) {
			return openChesapeake(filepath.Join(dir, prefix), "3907833_nw", [2]string{"naip-old", "naip-new"}, [2]string{"earlier", "later"})
		},
	}
}

// openChesapeake gives both dates the one NLCD. The fine labels and Landsat go with the later.
func openChesapeake(prefix, tile string, images, dates [2]string) ([]lcnb.Scene, error) {
	file := func(layer string) string { return prefix + "_" + layer + ".tif" }
	before, beforeErr := naip.read(file(images[0]))
	after, afterErr := naip.read(file(images[1]))
	satellite, satelliteErr := landsat.read(file("landsat-leaf-on"))
	labels, labelsErr := lcnb.OpenLabels(file("nlcd"), lcnb.NLCD)
	truth, truthErr := lcnb.OpenTruth(file("lc"), lcnb.Chesapeake)
	if err := cmp.Or(beforeErr, afterErr, satelliteErr, labelsErr, truthErr); err != nil {
		return nil, err
	}
	return []lcnb.Scene{
		{Tile: tile, Date: dates[0], Image: before, Labels: labels},
		{Tile: tile, Date: dates[1], Image: after, Labels: labels, Truth: truth, Layers: map[string]*lcnb.Image{landsat.Name: satellite}},
	}, nil
}

func california() Sample {
	s := Sample{
		Name: "california", About: "four 256 px patches of NAIP at 0.6 m, of 2016 and 2020, three with new construction; no labels",
		Credit: "USDA (NAIP); Ventura et al., 2024", Terms: "CC BY 4.0",
		source: "jonathanventura/urban-tree-detection-data/78e81bdbb484048472e77cbedd3afb49a6b621c6",
	}
	var scenes []lcnb.Scene
	for _, patch := range []struct{ town, number, sum2016, sum2020 string }{
		{"claremont", "39", "a7566c8c26b9c98654f0b25c946ad165723eee58d2a3b197116c7aedb993bed3", "b119c156cc66b4fd09d0378ac49b33d92776738d2c6015af39f697af26aa7bd7"},
		{"claremont", "51", "c00dc899a8885c3efbad0428767df4cb223afcf9d92709c16fdcca191c3f3841", "5c157a7db9cedc46c6ba8b0c1df23c18ed4fa88a9e6752597b71f191aca1975a"},
		{"riverside", "4", "41b5fda31523070ea4c1f6683a084ab5eaf69fbf320f2b14b0bbb7cde4674d67", "a841f03a0d36d0b6505a64107ecf11f2ea3ee606ce45732c59167e19297647f4"},
		{"riverside", "83", "4071479f6071be04d417bd5334d2f7a16c6c569ee47af762a8768436fed5a95e", "b2ed2b635410c3a5acfb404fb038cdf0998fdf8d76d48e7e92674498ebc21a96"},
	} {
		for _, year := range [][2]string{{"2016", patch.sum2016}, {"2020", patch.sum2020}} {
			s.files = append(s.files, sampleFile{path: fmt.Sprintf("images/%s_%s_%s.tif", patch.town, year[0], patch.number), sha256: year[1]})
			scenes = append(scenes, lcnb.Scene{Tile: patch.town + "_" + patch.number, Date: year[0]})
		}
	}
	s.open = func(dir string) (_ []lcnb.Scene, err error) {
		for i, file := range s.files {
			if scenes[i].Image, err = naip.read(file.local(dir)); err != nil {
				return nil, err
			}
		}
		return scenes, nil
	}
	return s
}

// terraMesh is the scheme of that data set's labels, which a model made.
var terraMesh = &lcnb.Scheme{Name: "terramesh", Unlabelled: []int{0, 8}, Classes: []lcnb.Class{
	{Code: 1, Name: "water", Color: lcnb.Color{R: 50, G: 110, B: 220}},
	{Code: 2, Name: "trees", Color: lcnb.Color{R: 30, G: 115, B: 50}},
	{Code: 3, Name: "flooded vegetation", Color: lcnb.Color{R: 110, G: 190, B: 190}},
	{Code: 4, Name: "crops", Color: lcnb.Color{R: 235, G: 180, B: 70}},
	{Code: 5, Name: "built", Color: lcnb.Color{R: 200, G: 45, B: 40}},
	{Code: 6, Name: "bare", Color: lcnb.Color{R: 170, G: 160, B: 145}},
	{Code: 7, Name: "snow", Color: lcnb.Color{R: 225, G: 240, B: 250}},
	{Code: 9, Name: "rangeland", Color: lcnb.Color{R: 190, G: 210, B: 130}},
}, Roles: map[uint8]string{1: "water", 2: "tree", 3: "none", 4: "low vegetation", 5: "built", 6: "bare", 7: "none", 9: "low vegetation"}}

func chile() Sample {
	const patch = "433D_629L_3_1"
	files := []sampleFile{
		{path: "examples/S2L1C/" + patch + ".tif", sha256: "1097c7154ba8a745d72f09b830dc29f20d88327fff1c6e2d5db6d7db7d47a211"},
		{path: "examples/S1RTC/" + patch + ".tif", sha256: "dee91ed165d215806c55610d3f1c2de0776221ad4d35da0889ef61d7f08e1941"},
		{path: "examples/LULC/" + patch + ".tif", sha256: "1572be0b14a2c219040b1acf7a6aa81ca9a9b497448d425146d484ad024bb0c6"},
	}
	return Sample{
		Name: "chile", About: "a town, a river and fields, 224 px at 10 m: Sentinel-2, Sentinel-1, and model-made labels",
		Credit: "Copernicus Sentinel data; TerraMesh, Blumenstiel et al., 2025", Terms: "CC BY-SA 4.0",
		source: "IBM/terramind/8090b5cf93fa3d292729f3ef3b28d3c2a2b36d58", files: files,
		open: func(dir string) ([]lcnb.Scene, error) {
			scene := lcnb.Scene{Tile: patch}
			// The file carries Sentinel-2's offset, and does not say so.
			optical, opticalErr := lcnb.Options{Offset: new(-1000.0)}.OpenImage(files[0].local(dir))
			radar, radarErr := sentinel1.read(files[1].local(dir))
			labels, err := lcnb.OpenLabels(files[2].local(dir), terraMesh)
			if err = cmp.Or(opticalErr, radarErr, err); err == nil {
				scene.Image, err = optical.WithBands(sentinel2.Bands, sentinel2.Nanometres)
			}
			scene.Labels, scene.Layers = labels, map[string]*lcnb.Image{sentinel2.Name: scene.Image, sentinel1.Name: radar}
			return []lcnb.Scene{scene}, err
		},
	}
}
