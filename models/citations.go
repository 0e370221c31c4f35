package models

const (
	dfc2018Outcome   = "Xu et al., IEEE JSTARS 12(6), 2019, doi 10.1109/JSTARS.2019.2911113"
	dfc2020Outcome   = "Robinson et al., IEEE JSTARS 14, 2021, doi 10.1109/JSTARS.2021.3063849"
	dfc2021Baselines = "Malkin, Robinson, Jojic, arXiv 2101.01154, 2021"
	dfc2021Outcome   = "Li et al., IEEE JSTARS 15, 2022, doi 10.1109/JSTARS.2022.3144318"
	implicitPaper    = `Rolf, Malkin, Graikos, Jojic, Robinson, Jojic, "Resolving label uncertainty with implicit posterior models", UAI 2022, arXiv 2202.14000`
	superResolution  = `Malkin et al., "Label super-resolution networks", ICLR 2019`
)

// citations lists, by a method's name, the papers whose account of it was followed. "deeplab-refine" has none.
var citations = map[string][]string{
	"coarse": {dfc2021Baselines}, "fcn": {dfc2021Baselines}, "unet": {dfc2021Baselines},

	"skipfcn": {dfc2021Outcome}, "hrnet": {dfc2021Outcome}, "deeplabv3plus": {dfc2021Outcome},
	"dfc2021-first": {dfc2021Outcome}, "dfc2021-second": {dfc2021Outcome},

	"kmeans": {dfc2020Outcome}, "forest": {dfc2020Outcome}, "deeplab": {dfc2020Outcome},
	"clusters": {dfc2020Outcome}, "epitome": {dfc2020Outcome},
	"dfc2020-track1": {dfc2020Outcome}, "dfc2020-track2": {dfc2020Outcome},

	"fusion-fcn": {dfc2018Outcome}, "hs-fcn": {dfc2018Outcome}, "lidar-fcn": {dfc2018Outcome},
	"dfc2018-first": {dfc2018Outcome}, "dfc2018-second": {dfc2018Outcome},

	"qr": {implicitPaper}, "rq": {implicitPaper}, "lsr": {superResolution},
	"auto": {dfc2020Outcome}, // Our own method, which builds on the clustering of Track 1.
}
