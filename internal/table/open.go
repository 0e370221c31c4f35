package table

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
)

// open follows a path into a zip, as in "data.zip/val_tiles.txt".
func open(name string) (io.ReadCloser, error) {
	archive, member, zipped := paths.SplitZip(name)
	if !zipped || member == "" {
		return os.Open(name)
	}
	reader, err := zip.OpenReader(archive)
	if err != nil {
		return nil, errors.New("its zip is truncated or damaged")
	}
	for _, file := range reader.File {
		if path.Clean(strings.ReplaceAll(file.Name, `\`, "/")) == path.Clean(member) {
			content, err := file.Open()
			if err != nil {
				return nil, errors.Join(err, reader.Close())
			}
			return struct {
				io.Reader
				io.Closer
			}{content, reader}, nil
		}
	}
	return nil, errors.Join(fs.ErrNotExist, reader.Close())
}
