package datasets

import (
	"os"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
)

// listedMasks reads a list's mask_fn. It returns the masks as [lcnb.Image.Mask] takes them, and the files among them.
func listedMasks(list, cell string) (masks, files []string) {
	isFile := func(name string) bool {
		info, err := os.Stat(listed(list, name))
		return err == nil && info.Mode().IsRegular()
	}
	parts := strings.Split(cell, ",")
	whole := paths.ParseMask(cell)
	isAddress := strings.Count(cell, "://") == 1 && strings.HasPrefix(strings.ToLower(whole.File), "http")
	if isAddress || isFile(whole.File) || isFile(whole.File+"#"+whole.Band) {
		parts = []string{cell}
	}
	for _, part := range parts {
		if part = strings.TrimSpace(part); part == "" {
			continue
		}
		mask := paths.ParseMask(part)
		if mask.Band != "" && isFile(mask.File+"#"+mask.Band) {
			mask.File, mask.Band = mask.File+"#"+mask.Band, ""
		}
		// A bare word, such as "quality", names a band of the image.
		if mask.Outside || mask.Band != "" || strings.ContainsAny(mask.File, `./\`) || isFile(mask.File) {
			mask.File = listed(list, strings.TrimSpace(mask.File))
			files = append(files, mask.File)
		}
		masks = append(masks, mask.String())
	}
	return masks, files
}
