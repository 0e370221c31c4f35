package lcnb

import (
	"fmt"
	"image"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// readPictureOrCodes reads a file of three or four bytes a pixel. That is either a picture
// in the scheme's colours or, as in SEN12MS, layers of codes tagged as colours. Only the
// pixels can tell, so the first read looks at them.
func (d *codeDecoder) readPictureOrCodes() func(image.Rectangle, image.Point) ([]uint8, error) {
	isPicture := sync.OnceValues(d.isPicture)
	return func(win image.Rectangle, size image.Point) ([]uint8, error) {
		picture, err := isPicture()
		if err != nil {
			return nil, err
		}
		if picture {
			return d.readPicture(win, size)
		}
		return d.read(win, size)
	}
}

// isPicture reads a thumbnail, and if that is all grey, goes on to look for a dot of colour.
func (d *codeDecoder) isPicture() (bool, error) {
	grid, depth := Grid(d.file.Frame), len(d.file.Bands)
	var coloured, layered bool
	look := func(win image.Rectangle, size image.Point) error {
		pix, err := gdalio.Read[uint8](d.file, 0, depth, win, size)
		for pixel := range slices.Chunk(pix, depth) {
			layered = layered || depth == 4 && pixel[3] != 0 && pixel[3] != 255 // The fourth band is no alpha.
			coloured = coloured || pixel[0] != pixel[1] || pixel[0] != pixel[2] || d.bytes[pixel[0]] < 0
		}
		return err
	}
	err := look(grid.Bounds(), image.Pt(min(grid.Width, 256), min(grid.Height, 256)))
	for tile := range grid.Tiles(streamTile) {
		if err != nil || coloured || layered {
			break
		}
		err = look(tile, tile.Size())
	}
	return coloured && !layered, err
}

func (d *codeDecoder) readPicture(win image.Rectangle, size image.Point) ([]uint8, error) {
	const shared = -1
	byColor := map[Color]int{}
	for _, class := range d.scheme.Classes {
		if _, taken := byColor[class.Color]; taken {
			byColor[class.Color] = shared
		} else {
			byColor[class.Color] = int(class.Code)
		}
	}
	depth := len(d.file.Bands)
	pix, err := readValues(d.file, 0, depth, win, size)
	if err != nil {
		return nil, err
	}
	codes := make([]uint8, 0, size.X*size.Y)
	for pixel := range slices.Chunk(pix, depth) {
		if isNaN(pixel[0]) || isFill(pixel[:3], d.file.Bands, false) {
			codes = append(codes, NoData)
			continue
		}
		color := Color{uint8(pixel[0]), uint8(pixel[1]), uint8(pixel[2])}
		code, known := byColor[color]
		switch blank := color == (Color{}) || color == (Color{255, 255, 255}); {
		case depth == 4 && pixel[3] == 0, !known && (blank || d.dropUnknown):
			code = NoData
		case !known || code == shared:
			return nil, fmt.Errorf("%s: holds colours, not class codes, and %v is not the colour of one class of the scheme %s; if a band holds codes, name it",
				d.file.Name, color, d.scheme.Name)
		}
		codes = append(codes, uint8(code))
	}
	return codes, nil
}

// checkPalette refuses a picture whose palette has the scheme's colours in an order of its own.
func checkPalette(file *gdalio.File, scheme *Scheme) error {
	var inPlace, misplaced int
	var example string
	for _, class := range scheme.Classes {
		palette, color := file.Bands[0].Palette, [3]uint8{class.Color.R, class.Color.G, class.Color.B}
		if int(class.Code) < len(palette) && palette[class.Code] == color {
			inPlace++
		} else if i := slices.Index(palette, color); i >= 0 && class.Color != (Color{}) {
			misplaced, example = misplaced+1, fmt.Sprintf("%d has the colour of %s", i, class.Name)
		}
	}
	if misplaced > inPlace && misplaced >= 2 {
		return fmt.Errorf("%s: holds colours, not the codes of the scheme %s: its value %s; convert it with \"gdal_translate -expand rgb\", or name band 1 if they are codes",
			file.Name, scheme.Name, example)
	}
	return nil
}
