package lcnb

// DynamicWorld is the scheme of the band "label" of Google's Dynamic World (Brown et al., 2022), and its
// own usual target. Water is 0. Its shares of [Cover] and [MSD] are this library's own estimates.
var DynamicWorld = product("dynamicworld", false, nil, []productClass{
	{0, "water", 0x419bdf, all(water)},
	{1, "trees", 0x397d49, mixture{tree: 90, lowVegetation: 6, shrub: 4}},
	{2, "grass", 0x88b053, mixture{tree: 5, lowVegetation: 92, impervious: 1, shrub: 2}},
	{3, "flooded vegetation", 0x7a87c6, mixture{water: 25, tree: 8, lowVegetation: 62, shrub: 5}},
	{4, "crops", 0xe49635, mixture{tree: 4, lowVegetation: 91, impervious: 1, bareGround: 4}},
	{5, "shrub and scrub", 0xdfc35a, mixture{tree: 8, lowVegetation: 25, bareGround: 12, shrub: 55}},
	{6, "built", 0xc4281b, builtArea},
	{7, "bare", 0xa59b8f, bareArea},
	{8, "snow and ice", 0xb39fe1, all(snow)},
})

// Esri is the scheme of the annual 10 m land cover by Esri, Impact Observatory and Microsoft, and its own
// usual target. Clouds, 10, are unlabelled. Its shares of [Cover] and [MSD] are this library's own estimates.
var Esri = product("esri", false, []int{0, 10}, []productClass{
	{1, "water", 0x1a5bab, all(water)},
	{2, "trees", 0x358221, mixture{tree: 90, lowVegetation: 6, shrub: 4}},
	{4, "flooded vegetation", 0x87d19e, mixture{water: 25, tree: 8, lowVegetation: 62, shrub: 5}},
	{5, "crops", 0xffdb5c, mixture{tree: 4, lowVegetation: 91, impervious: 1, bareGround: 4}},
	{7, "built area", 0xed022a, builtArea},
	{8, "bare ground", 0xede9e4, bareArea},
	{9, "snow and ice", 0xf2faff, all(snow)},
	{11, "rangeland", 0xc6ad8d, mixture{tree: 6, lowVegetation: 58, bareGround: 10, shrub: 26}},
})

// esriExtras are the first edition's grass and scrub, which later editions join as rangeland.
var esriExtras = map[int]uint8{3: 11, 6: 11}

var (
	// Both products count a town's gardens and street trees as built.
	builtArea = mixture{tree: 18, lowVegetation: 22, impervious: 56, bareGround: 4}
	bareArea  = mixture{lowVegetation: 5, impervious: 2, bareGround: 90, shrub: 3}
)
