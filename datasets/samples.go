package datasets

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// sampleHost serves a repository's files as OWNER/NAME/COMMIT/PATH. $LCNB_SAMPLES names a mirror.
const sampleHost = "https://raw.githubusercontent.com"

// A Sample is a few small, real, public scenes.
type Sample struct {
	Name, About string
	// Credit says whom to name, and Terms under what licence.
	Credit, Terms string

	source string // OWNER/NAME/COMMIT.
	files  []sampleFile
	open   func(dir string) ([]lcnb.Scene, error)
}

type sampleFile struct {
	path, sha256 string
	// unpack, if set, checks the download at path itself, and writes what it holds into dir.
	unpack func(ctx context.Context, path, dir string) error
}

// local keeps the folder's name, since one sample's files differ in nothing else.
func (f sampleFile) local(dir string) string {
	return filepath.Join(dir, filepath.Base(filepath.Dir(f.path)), filepath.Base(f.path))
}

func (s Sample) String() string {
	return fmt.Sprintf("%s: %s\n  Credit: %s\n  Terms:  %s", s.Name, s.About, s.Credit, s.Terms)
}

// Samples lists the samples that can be downloaded.
func Samples() []Sample {
	return []Sample{westVirginia(), westVirginiaOverview(), california(), chile()}
}

// FindSample returns the sample of that name.
func FindSample(name string) (Sample, error) {
	var names []string
	for _, sample := range Samples() {
		if strings.EqualFold(sample.Name, name) {
			return sample, nil
		}
		names = append(names, sample.Name)
	}
	return Sample{}, fmt.Errorf("unknown sample %q; choose one of %s", name, strings.Join(names, ", "))
}

// OpenSample downloads a sample, unless the cache has it, and returns its scenes.
func OpenSample(ctx context.Context, name string) ([]lcnb.Scene, error) {
	sample, err := FindSample(name)
	if err != nil {
		return nil, err
	}
	dir, err := sample.Download(ctx)
	if err != nil {
		return nil, err
	}
	return sample.open(dir)
}

// Download returns the folder in the cache that holds the sample's files and its credit.
// It fetches them from their pinned source the first time, and checks their checksums.
func (s Sample) Download(ctx context.Context) (string, error) {
	if len(s.files) == 0 {
		return "", fmt.Errorf("the sample %q is not one of Samples", s.Name)
	}
	key := []string{"sample", s.source}
	for _, file := range s.files {
		key = append(key, file.path, file.sha256)
	}
	return cache.Remember(ctx, cache.Key(key...), "sample "+s.Name, func(dir string) error {
		if err := s.fetch(ctx, dir); err != nil {
			return fmt.Errorf("cannot download the sample %s (LCNB_SAMPLES names a mirror): %w", s.Name, err)
		}
		lcnb.ReporterOf(ctx).Note(s.String())
		return os.WriteFile(filepath.Join(dir, "CREDIT.txt"), []byte(s.String()+"\n"), 0o666)
	})
}

func (s Sample) fetch(ctx context.Context, dir string) error {
	const perFile = 100
	progress := lcnb.Progress{Task: "Downloading " + s.Name, Total: perFile * len(s.files)}
	defer func() {
		progress.Ended = true
		lcnb.ReporterOf(ctx).Progress(progress)
	}()
	host := strings.TrimSuffix(cmp.Or(os.Getenv("LCNB_SAMPLES"), sampleHost), "/")
	for i, file := range s.files {
		report := func(fraction float64) {
			progress.Done = perFile*i + int(perFile*fraction)
			lcnb.ReporterOf(ctx).Progress(progress)
		}
		report(0)
		// A file has its name only once it is checked, so an interrupted download keeps those that it finished.
		if _, err := os.Stat(file.local(dir)); err != nil {
			check := func(path string) error { return file.check(ctx, path, dir) }
			if err := download.To(ctx, host+"/"+s.source+"/"+file.path, file.local(dir), report, check); err != nil {
				return err
			}
		}
		report(1)
	}
	return nil
}

func (f sampleFile) check(ctx context.Context, path, dir string) error {
	if f.unpack != nil {
		return f.unpack(ctx, path, dir)
	}
	sum, err := cache.Checksum(path)
	if err != nil {
		return err
	}
	return matches(sum, f.sha256)
}

func matches(got, want string) error {
	if got != want {
		return fmt.Errorf("its checksum is %.12s, not %.12s, so it is not the file that was pinned", got, want)
	}
	return nil
}
