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
// pixels can tell, so the first read looks at a thumbnail.
func (d *codeDecoder) readPictureOrCodes() func(image.Rectangle, image.Point) ([]uint8, error) {
	isPicture := sync.OnceValues(func() (bool, error) {
		frame, depth := d.file.Frame, len(d.file.Bands)
		pix, err := gdalio.Read[uint8](d.file, 0, depth, Grid(frame).Bounds(), image.Pt(min(frame.Width, 256), min(frame.Height, 256)))
		coloured := false
		for pixel := range slices.Chunk(pix, depth) {
			if depth == 4 && pixel[3] != 0 && pixel[3] != 255 {
				return false, err // The fourth band is no alpha.
			}
			coloured = coloured || pixel[0] != pixel[1] || pixel[0] != pixel[2] || d.bytes[pixel[0]] < 0
		}
		return coloured, err
	})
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
	codes := make([]uint8, 0, size.X*size.Y)
	for pixel := range slices.Chunk(pix, depth) {
		color := Color{pixel[0], pixel[1], pixel[2]}
		code, known := byColor[color]
		switch blank := color == (Color{}) || color == (Color{255, 255, 255}); {
		case depth == 4 && pixel[3] == 0, !known && (blank || d.dropUnknown):
			code = NoData
		case !known || code == shared:
			return nil, fmt.Errorf("%s: holds colours, not class codes, and %v is not the colour of one class of the scheme %s",
				d.file.Name, color, d.scheme.Name)
		}
		codes = append(codes, uint8(code))
	}
	return codes, nil
}
