package lcnb

// CORINE is level 3 of CORINE Land Cover, with the codes 111 to 523 and the colours of the European
// Environment Agency's legend. Its rasters' grid codes, 1 to 44, are read as the same classes.
//
// Its usual target is [Cover]. The shares are this library's own estimates, and were not measured.
var CORINE = product("corine", true, []int{0, 990, 995, 999}, []productClass{
	{111, "continuous urban fabric", 0xe6004d, mixture{0, 6, 8, 85, 1}},
	{112, "discontinuous urban fabric", 0xff0000, mixture{0, 20, 28, 48, 2, 2}},
	{121, "industrial or commercial units", 0xcc4df2, mixture{0, 6, 16, 72, 6}},
	{122, "road and rail networks", 0xcc0000, mixture{0, 8, 22, 62, 5, 3}},
	{123, "port areas", 0xe6cccc, mixture{12, 2, 6, 72, 8}},
	{124, "airports", 0xe6cce6, mixture{0, 3, 60, 34, 3}},
	{131, "mineral extraction sites", 0xa600cc, mixture{7, 5, 12, 4, 68, 4}},
	{132, "dump sites", 0xa64d00, mixture{2, 4, 26, 6, 56, 6}},
	{133, "construction sites", 0xff4dff, mixture{1, 2, 20, 20, 55, 2}},
	{141, "green urban areas", 0xffa6ff, mixture{2, 48, 36, 10, 1, 3}},
	{142, "sport and leisure facilities", 0xffe6ff, mixture{2, 25, 53, 15, 3, 2}},
	{211, "non-irrigated arable land", 0xffffa8, mixture{0, 4, 91, 2, 2, 1}},
	{212, "permanently irrigated land", 0xffff00, mixture{1, 4, 89, 2, 3, 1}},
	{213, "rice fields", 0xe6e600, mixture{4, 2, 90, 2, 2}},
	{221, "vineyards", 0xe68000, mixture{0, 5, 60, 3, 15, 17}},
	{222, "fruit trees and berry plantations", 0xf2a64d, mixture{0, 52, 30, 3, 7, 8}},
	{223, "olive groves", 0xe6a600, mixture{0, 45, 28, 2, 20, 5}},
	{231, "pastures", 0xe6e64d, mixture{0, 9, 86, 2, 0, 3}},
	{241, "annual crops with permanent crops", 0xffe6a6, mixture{0, 25, 62, 4, 4, 5}},
	{242, "complex cultivation patterns", 0xffe64d, mixture{0, 16, 71, 7, 2, 4}},
	{243, "agriculture with natural vegetation", 0xe6cc4d, mixture{1, 30, 56, 3, 1, 9}},
	{244, "agro-forestry areas", 0xf2cca6, mixture{0, 28, 62, 1, 3, 6}},
	{311, "broad-leaved forest", 0x80ff00, mixture{0, 89, 6, 1, 0, 4}},
	{312, "coniferous forest", 0x00a600, mixture{0, 89, 6, 0, 1, 4}},
	{313, "mixed forest", 0x4dff00, mixture{0, 90, 5, 1, 0, 4}},
	{321, "natural grasslands", 0xccf24d, mixture{0, 4, 81, 0, 6, 9}},
	{322, "moors and heathland", 0xa6ff80, mixture{1, 5, 34, 0, 5, 55}},
	{323, "sclerophyllous vegetation", 0xa6e64d, mixture{0, 14, 18, 0, 8, 60}},
	{324, "transitional woodland-shrub", 0xa6f200, mixture{0, 35, 22, 0, 3, 40}},
	{331, "beaches, dunes, sands", 0xe6e6e6, mixture{8, 1, 11, 0, 77, 3}},
	{332, "bare rocks", 0xcccccc, mixture{0, 0, 7, 0, 88, 2, 3}},
	{333, "sparsely vegetated areas", 0xccffcc, mixture{0, 2, 27, 0, 61, 10}},
	{334, "burnt areas", 0x000000, mixture{0, 10, 20, 0, 55, 15}},
	{335, "glaciers and perpetual snow", 0xa6e6cc, mixture{0, 0, 0, 0, 10, 0, 90}},
	{411, "inland marshes", 0xa6a6ff, mixture{13, 7, 72, 0, 0, 8}},
	{412, "peat bogs", 0x4d4dff, mixture{4, 6, 70, 0, 5, 15}},
	{421, "salt marshes", 0xccccff, mixture{14, 0, 72, 0, 9, 5}},
	{422, "salines", 0xe6e6ff, mixture{62, 0, 8, 2, 28}},
	{423, "intertidal flats", 0xa6a6e6, mixture{45, 0, 3, 0, 52}},
	{511, "water courses", 0x00ccf2, mixture{84, 7, 6, 0, 3}},
	{512, "water bodies", 0x80f2e6, mixture{95, 2, 2, 0, 1}},
	{521, "coastal lagoons", 0x00ffa6, mixture{96, 0, 2, 0, 2}},
	{522, "estuaries", 0xa6ffe6, mixture{94, 0, 1, 0, 5}},
	{523, "sea and ocean", 0xe6f2ff, all(water)},
})

// corineGridCodes number the classes in order. The rest mark no data or unclassified ground.
func corineGridCodes() map[int]uint8 {
	codes := map[int]uint8{48: NoData, 49: NoData, 50: NoData, -128: NoData, 128: NoData}
	for i, class := range CORINE.Classes {
		codes[i+1] = class.Code
	}
	return codes
}
