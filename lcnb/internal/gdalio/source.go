package gdalio

import (
	"archive/zip"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/checksum"
	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/filestamp"
	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

const (
	inZip   = "/vsizip/"
	overWeb = "/vsicurl/"
)

// A Source is where GDAL finds a file that a user named.
type Source struct {
	Name string // For messages.
	Path string // For GDAL.

	local   string // The file on disk that holds it; "" if it is read over the web.
	stamp   filestamp.Stamp
	version string      // Of a file on the web.
	entry   *cacheEntry // Nil unless the file is in the cache.
}

// A cacheEntry is safe from eviction for as long as it is reachable.
type cacheEntry struct{ dir string }

func holdEntry(path string) *cacheEntry {
	dir := inuse.EntryOf(path)
	if dir == "" {
		return nil
	}
	entry := &cacheEntry{dir}
	inuse.WhileReachable(entry, dir)
	return entry
}

// explainMissing says so if a file is missing because its whole entry has gone.
func (s Source) explainMissing(err error) error {
	if s.entry == nil || !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if _, err := os.Stat(s.entry.dir); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: was removed from the cache (%w); run the step that made it again", s.Name, errors.Unwrap(err))
	}
	return err
}

var (
	// subdataset matches GDAL's name for one raster of a file that has several, such as NETCDF:"a.nc":ndvi.
	subdataset = regexp.MustCompile(`^([A-Z][A-Z0-9_]+):(?:"([^"]+)"|([^:]+))(:.*)$`)
	// tiffPage is the one such name that ends in the file's.
	tiffPage = regexp.MustCompile(`^(GTIFF_DIR:\d+:)(.+)$`)
	// bracedZip is GDAL's way to mark off an archive's name.
	bracedZip = regexp.MustCompile(`^\{(.*\.(?i:zip))\}(/|$)`)
	// zipMember splits an address that leads into a zip.
	zipMember = regexp.MustCompile(`^([^/]*//[^/?#]*/[^?#]*?\.(?i:zip))/([^?#]+)(.*)$`)
)

// locate resolves a path, a path that leads into a zip, a subdataset or an address. A
// zip by itself stands for its one member that has any of the extensions.
func locate(name string, extensions []string) (Source, error) {
	return locateWithin(download.Context(), name, extensions)
}

func locateWithin(ctx context.Context, name string, extensions []string) (Source, error) {
	if source, ok := locatePart(name); ok {
		return source, nil
	}
	plain := strings.TrimPrefix(name, overWeb)
	if rest, ok := strings.CutPrefix(name, inZip); ok {
		plain = bracedZip.ReplaceAllString(rest, "$1$2")
	}
	switch {
	case name == "":
		return Source{}, errors.New("a file name is empty")
	case download.IsURL(plain):
		return locateOnWeb(ctx, plain, extensions)
	case strings.Contains(plain, "://") || strings.HasPrefix(plain, "/vsi"):
		return Source{}, fmt.Errorf("%s: give a path, a path into a zip, or an HTTPS address", download.Redact(name))
	}
	return locateOnDisk(name, plain, extensions)
}

func locateOnDisk(name, plain string, extensions []string) (Source, error) {
	whole, err := filepath.Abs(paths.Expand(plain))
	if err != nil {
		return Source{}, paths.Error(name, err)
	}
	s := Source{Name: name, Path: whole, local: whole, entry: holdEntry(whole)}
	if archive, member, ok := paths.SplitZip(whole); ok {
		if member == "" {
			if member, err = soleMember(archive, plain, extensions); err != nil {
				return Source{}, fmt.Errorf("%s: %w", name, err)
			}
		}
		s.local, s.Path = archive, inZip+"{"+archive+"}/"+member
		if !exists(s.Path) {
			return Source{}, fmt.Errorf("%s: the zip holds no such file, or is truncated", name)
		}
	} else if _, err := os.Stat(whole); err != nil {
		return Source{}, s.explainMissing(paths.Error(name, err))
	}
	s.stamp, err = filestamp.Of(s.local)
	return s, err
}

// soleMember offers names below given, which is the archive's path as the user typed it.
func soleMember(archive, given string, extensions []string) (string, error) {
	reader, err := zip.OpenReader(archive)
	if err != nil {
		return "", errors.New(Source{Path: archive, local: archive}.whyUnreadable("a zip", err))
	}
	defer reader.Close()
	var members []string
	for _, file := range reader.File {
		if slices.Contains(extensions, strings.ToLower(path.Ext(file.Name))) && !paths.IsClutter(file.Name) {
			members = append(members, file.Name)
		}
	}
	switch len(members) {
	case 0:
		return "", fmt.Errorf("holds no file that ends in %s; name the one to read, as in a.zip/folder/file", strings.Join(extensions, ", "))
	case 1:
		return members[0], nil
	}
	offered := members[:min(len(members), maxOffered)]
	for i, member := range offered {
		offered[i] = filepath.Join(given, member)
	}
	return "", fmt.Errorf("holds %d files that could be meant; name one, as in %s", len(members), strings.Join(offered, " or "))
}

// locateOnWeb reads by ranges where it can. Otherwise it downloads the file into the cache.
func locateOnWeb(ctx context.Context, address string, extensions []string) (Source, error) {
	name := download.Redact(address)
	remote, err := download.Probe(ctx, address)
	var member string
	if parts := zipMember.FindStringSubmatch(address); err != nil && parts != nil {
		address, member = parts[1]+parts[3], parts[2]
		remote, err = download.Probe(ctx, address)
	}
	if err != nil {
		return Source{}, err
	}
	base := path.Base(download.Redact(address))
	if remote.Ranges && remote.Version != "" && !strings.EqualFold(path.Ext(base), ".zip") {
		forgetRemote(overWeb + address)
		return Source{Name: name, Path: overWeb + address, version: remote.Version}, nil
	}
	scope, located := inuse.Scope(ctx)
	defer located()
	fetch := func(dir string) error { return download.To(ctx, address, filepath.Join(dir, base), nil, nil) }
	version := remote.Version
	if version == "" {
		// Only the content can tell whether the file has changed.
		fresh, err := cache.Remember(scope, cache.Key(rand.Text()), "download of "+name, fetch)
		if err != nil {
			return Source{}, err
		}
		defer os.RemoveAll(fresh)
		if version, err = cache.Checksum(filepath.Join(fresh, base)); err != nil {
			return Source{}, err
		}
		fetch = func(dir string) error { return os.Rename(filepath.Join(fresh, base), filepath.Join(dir, base)) }
	}
	dir, err := cache.Remember(scope, cache.Key("download", base, version), "download of "+name, fetch)
	if err != nil {
		return Source{}, err
	}
	return locateOnDisk(name, filepath.Join(dir, base, member), extensions)
}

func exists(path string) (found bool) {
	start()
	quietly(func() {
		if file, err := godal.VSIOpen(path); err == nil {
			found = file.Close() == nil
		}
	})
	return found
}

// Location is the file's whole path, or its address without any secret. Its folders' names may say what it is.
func (s Source) Location() string {
	if s.local == "" || download.IsURL(s.Name) {
		return s.Name
	}
	return strings.NewReplacer(inZip+"{", "", "}/", "/").Replace(s.Path)
}

// Unchanged fails if the file was written since it was opened.
func (s Source) Unchanged() error {
	if s.local == "" {
		return nil
	}
	stamp, err := filestamp.Of(s.local)
	if err == nil && stamp != s.stamp {
		return fmt.Errorf("%s: changed since it was opened; open it again", s.Name)
	}
	return s.explainMissing(err)
}

// Checksums identifies the content of some of the source's [Files].
func (s Source) Checksums(files []string) (sums []string, err error) {
	add := func(sum string, err error) error {
		sums = append(sums, sum)
		return err
	}
	if err := s.Unchanged(); err != nil {
		return nil, err
	}
	// Not every driver lists the file that a subdataset is in.
	if subdataset.MatchString(s.Path) && !slices.Contains(files, s.local) {
		files = append(slices.Clip(files), s.local)
	}
	for _, file := range files {
		switch address, remote := strings.CutPrefix(file, overWeb); {
		case file == s.Path && s.version != "":
			sums = append(sums, s.version)
		case remote:
			err = add(remoteVersion(address))
		case strings.HasPrefix(file, "/vsi"):
			err = add(s.checksumWithin(file))
		case tiffPage.MatchString(file):
			sums = append(sums, tiffPage.FindStringSubmatch(file)[1])
		case subdataset.MatchString(file):
			parts := subdataset.FindStringSubmatch(file)
			sums = append(sums, parts[1]+parts[4])
		default: // Some formats are a folder of files.
			err = filepath.WalkDir(file, func(path string, entry fs.DirEntry, err error) error {
				if err != nil || entry.IsDir() {
					return err
				}
				return add(cache.Checksum(path))
			})
		}
		if err != nil {
			return nil, err
		}
	}
	return sums, nil
}

func remoteVersion(address string) (string, error) {
	remote, err := download.Probe(download.Context(), address)
	if err == nil && remote.Version == "" {
		return rand.Text(), nil // Nothing made from it can be recalled.
	}
	return remote.Version, err
}

// checksumWithin gives a file in an archive the checksum that it would have if unpacked.
func (s Source) checksumWithin(file string) (string, error) {
	stream, err := godal.VSIOpen(file, godal.ErrLogger(about(s.Name)))
	if err != nil {
		return "", fmt.Errorf("%s: cannot read %s", s.Name, download.Redact(file))
	}
	defer stream.Close()
	if strings.HasPrefix(file, inZip+"{"+s.local+"}") {
		root, err := cache.Dir()
		if err != nil {
			return "", err
		}
		return checksum.Remembered(root, s.local, file, stream)
	}
	return checksum.Of(file, stream)
}

// explain keeps GDAL's own name for the file, which may hold a secret, out of a message.
func (s Source) explain(err error) string {
	return strings.ReplaceAll(withoutSecrets(firstLine(err)), withoutSecrets(s.Path), s.Name)
}
