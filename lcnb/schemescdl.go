package lcnb

// CDL holds the main groups of the US Department of Agriculture's Cropland Data Layer, and is its own usual
// target. Each of the product's codes is read as its group, which has the code of one member.
// The groups, and their shares of [Cover] and [MSD], are this library's own.
var CDL = product("cdl", false, []int{0, 81, 88}, []productClass{
	{36, "hay and sod", 0xffa8e3, nlcdMixtures[81]},
	{44, "field crops", 0xffd400, nlcdMixtures[82]},
	{61, "fallow", 0xbfbf7a, mixture{tree: 3, lowVegetation: 57, impervious: 1, bareGround: 36, shrub: 3}},
	{71, "orchards and vineyards", 0x704489, mixture{tree: 55, lowVegetation: 22, impervious: 2, bareGround: 13, shrub: 8}},
	{111, "open water", 0x4d70a3, nlcdMixtures[11]},
	{112, "ice and snow", 0xd4e3fc, nlcdMixtures[12]},
	// The product has one grey for these four, and one colour for both wetlands.
	{121, "developed, open", 0xc8c8c8, nlcdMixtures[21]},
	{122, "developed, low", 0x9c9c9c, nlcdMixtures[22]},
	{123, "developed, medium", 0x707070, nlcdMixtures[23]},
	{124, "developed, high", 0x444444, nlcdMixtures[24]},
	{131, "barren", 0xccbfa3, nlcdMixtures[31]},
	{141, "forest", 0x95ce93, nlcdMixtures[41]},
	{152, "shrubland", 0xc7d79e, nlcdMixtures[52]},
	{176, "grass and pasture", 0xe9ffbe, nlcdMixtures[71]},
	{190, "woody wetland", 0x4d8c8c, nlcdMixtures[90]},
	{195, "herbaceous wetland", 0x80b3b3, nlcdMixtures[95]},
})

// cdlCodes gives the group of each code in the product's data dictionary.
func cdlCodes() map[int]uint8 {
	codes := map[int]uint8{}
	for _, crops := range [][2]int{{1, 6}, {10, 14}, {21, 39}, {41, 60}, {204, 250}, {254, 254}} {
		for code := crops[0]; code <= crops[1]; code++ {
			codes[code] = 44
		}
	}
	for group, members := range map[uint8][]int{
		36:  {36, 37, 58, 59, 60},
		71:  {55, 66, 67, 68, 69, 70, 72, 74, 75, 76, 77, 204, 210, 211, 212, 215, 217, 218, 220, 223, 242},
		111: {83, 92}, 122: {82}, 131: {65}, 141: {63, 142, 143}, 152: {64}, 176: {62}, 195: {87},
	} {
		for _, code := range members {
			codes[code] = group
		}
	}
	return codes
}
