package datasets

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

const (
	patchSide     = 256
	patchChannels = 29
	// usedChannels are those that the checksum covers: the rest are a second Landsat and buildings.
	usedChannels = 19
)

// A chesapeakePatch is a NumPy archive of one float32 array, shaped [1, channel, row, column].
type chesapeakePatch struct {
	west, north float64
	sha256      string // Of the values, which unlike the archive do not depend on how it was packed.
}

// unpack writes the patch's layers as GeoTIFFs named prefix_<layer>.tif.
func (p chesapeakePatch) unpack(ctx context.Context, path, prefix string) error {
	const area = patchSide * patchSide
	values, err := readPatchArray(path)
	if err != nil {
		return err
	}
	if err := matches(fmt.Sprintf("%x", sha256.Sum256(values[:4*usedChannels*area])), p.sha256); err != nil {
		return err
	}
	grid := lcnb.Grid{Width: patchSide, Height: patchSide, Transform: [6]float64{p.west, 1, 0, p.north, 0, -1}, CRS: "EPSG:26917"}
	first := 0
	for _, layer := range []struct {
		name  string
		bands []string
	}{{"naip-2014", naip.Bands}, {"naip-2011", naip.Bands}, {"lc", []string{""}}, {"nlcd", []string{""}}, {"landsat-leaf-on", landsat.Bands}} {
		depth := len(layer.bands)
		pix := make([]float32, area*depth)
		for i := range pix {
			pix[i] = math.Float32frombits(binary.LittleEndian.Uint32(values[4*((first+i%depth)*area+i/depth):]))
		}
		im, err := lcnb.NewImage(grid, layer.bands, pix)
		if err != nil {
			return err
		}
		if err := im.Save(ctx, prefix+"_"+layer.name+".tif"); err != nil {
			return err
		}
		first += depth
	}
	return nil
}

// readPatchArray returns the array's bytes, which end its .npy file.
func readPatchArray(path string) ([]byte, error) {
	const size, longestHeader = 4 * patchChannels * patchSide * patchSide, 4096
	notPatch := errors.New("is not a NumPy archive of one 29-channel patch")
	archive, err := zip.OpenReader(path)
	if err != nil {
		return nil, notPatch
	}
	defer archive.Close()
	member, err := archive.Open("arr_0.npy")
	if err != nil {
		return nil, notPatch
	}
	defer member.Close()
	raw, err := io.ReadAll(io.LimitReader(member, size+longestHeader))
	if err != nil {
		return nil, notPatch
	}
	values, columnMajor, ok := cutArrayHeader(raw)
	if !ok || len(values) != size {
		return nil, notPatch
	}
	if !columnMajor {
		return values, nil
	}
	ordered := make([]byte, size)
	for i := range size / 4 {
		channel, row, column := i%patchChannels, i/patchChannels%patchSide, i/patchChannels/patchSide
		copy(ordered[4*((channel*patchSide+row)*patchSide+column):], values[4*i:4*i+4])
	}
	return ordered, nil
}

// NumPy sorts the keys, and under Python 2 may end a number with L.
var patchHeader = regexp.MustCompile(`^\{'descr':'<f4','fortran_order':(True|False),'shape':\(1L?,29L?,256L?,256L?\),?\}\n$`)

// cutArrayHeader returns what follows the header of a .npy file, if that declares a patch.
func cutArrayHeader(raw []byte) (values []byte, columnMajor, ok bool) {
	rest, isArray := bytes.CutPrefix(raw, []byte("\x93NUMPY"))
	if !isArray || len(rest) < 6 || rest[0] < 1 || rest[0] > 3 {
		return nil, false, false
	}
	start, length := 4, int64(binary.LittleEndian.Uint16(rest[2:]))
	if version := rest[0]; version > 1 {
		start, length = 6, int64(binary.LittleEndian.Uint32(rest[2:]))
	}
	if rest = rest[start:]; length > int64(len(rest)) {
		return nil, false, false
	}
	parts := patchHeader.FindStringSubmatch(strings.ReplaceAll(string(rest[:length]), " ", ""))
	if parts == nil {
		return nil, false, false
	}
	return rest[length:], parts[1] == "True", true
}
