package lcnb

import (
	"archive/zip"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// findProduct returns a product that is given as its folder, its zip or its main metadata file, with whole paths,
// and its folder. For any other path it returns nil,
// and leaves any error to the code that opens that.
func findProduct(name string) (product *sensors.Product, root string, err error) {
	if download.IsURL(name) || paths.IsTIFF(name) { // A TIFF in a large zip is spared a second reading of its index.
		return nil, "", nil
	}
	root = filepath.Clean(paths.Expand(name))
	archive, member, zipped := paths.SplitZip(root)
	if _, err := os.Stat(root); sensors.IsMetadataFile(root) && (err == nil || zipped) {
		root, member = filepath.Dir(root), path.Dir(member)
	}
	folder := os.DirFS(root)
	if zipped {
		reader, err := zip.OpenReader(archive)
		if err != nil {
			return nil, "", nil
		}
		defer reader.Close()
		if folder, err = fs.Sub(reader, path.Clean(member)); err != nil {
			return nil, "", nil
		}
	}
	if info, err := fs.Stat(folder, "."); err != nil || !info.IsDir() {
		return nil, "", nil
	}
	product, err = sensors.FindProduct(folder)
	if err != nil {
		return nil, "", paths.Error(name, err)
	}
	if product == nil {
		return nil, "", nil
	}
	for _, files := range [][]string{product.Files, product.MetadataFiles} {
		for i, file := range files {
			files[i] = filepath.Join(root, file)
		}
	}
	return product, root, nil
}
