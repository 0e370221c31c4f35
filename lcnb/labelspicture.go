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
	depth := len(d.file.Bands)
	var coloured, layered bool
	err := d.survey(0, depth, func(pix []uint8) bool {
		for pixel := range slices.Chunk(pix, depth) {
			layered = layered || depth == 4 && pixel[3] != 0 && pixel[3] != 255 // The fourth band is no alpha.
			coloured = coloured || pixel[0] != pixel[1] || pixel[0] != pixel[2] || d.bytes[pixel[0]] == unknownCode && (depth == 3 || pixel[3] != 0)
		}
		return coloured || layered
	})
	if layered {
		noteFirstBand(d.file)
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
	pix, err := gdalio.Read[uint8](d.file, 0, depth, win, size)
	if err != nil {
		return nil, err
	}
	hidden, err := d.readHidden(win, size)
	if err != nil {
		return nil, err
	}
	tagged := func(pixel []uint8, band int) bool {
		return d.file.Bands[band].HasNoData && d.file.Bands[band].NoData == float64(pixel[band])
	}
	codes := make([]uint8, 0, size.X*size.Y)
	for pixel := range slices.Chunk(pix, depth) {
		if hidden != nil && hidden[len(codes)] || tagged(pixel, 0) && tagged(pixel, 1) && tagged(pixel, 2) {
			codes = append(codes, NoData)
			continue
		}
		color := Color{pixel[0], pixel[1], pixel[2]}
		code, known := byColor[color]
		switch blank := color == (Color{}) || color == (Color{255, 255, 255}); {
		case depth == 4 && pixel[3] == 0, !known && (blank || d.dropUnknown):
			code = NoData
		case !known || code == shared:
			return nil, fmt.Errorf("%s: holds colours, not class codes, and %v is not the colour of one class of the scheme %s; if one of its %s holds codes, %s",
				d.file.Name, color, d.scheme.Name, describeBands(d.file), bandCure)
		}
		codes = append(codes, uint8(code))
	}
	return codes, nil
}

// checkPalette refuses a picture whose palette has the scheme's colours in an order of its own.
func checkPalette(file *gdalio.File, scheme *Scheme) error {
	var inPlace, misplaced int
	var example string
	palette, book := file.Bands[0].Palette, scheme.codeBook()
	var hasOwnColor [256]bool // Under any of the values that are read as the class.
	index := scheme.Indexes()
	for value, code := range book.codes {
		if i := index[code]; i >= 0 && value >= 0 && value < len(palette) {
			c := scheme.Classes[i].Color
			hasOwnColor[code] = hasOwnColor[code] || palette[value] == [3]uint8{c.R, c.G, c.B}
		}
	}
	for _, class := range scheme.Classes {
		color := [3]uint8{class.Color.R, class.Color.G, class.Color.B}
		if hasOwnColor[class.Code] {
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
