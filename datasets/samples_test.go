package datasets

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"image"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/download"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// mirror stands in for the samples' host, and returns a function that lists the paths asked for so far.
func mirror(t *testing.T, answer func(path string, attempt int) (status int, body []byte)) (asked func() string) {
	var lock sync.Mutex
	var log []string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		lock.Lock()
		defer lock.Unlock()
		log = append(log, path.Base(r.URL.Path))
		status, body := answer(r.URL.Path, strings.Count(strings.Join(log, " "), path.Base(r.URL.Path)))
		w.WriteHeader(status)
		_, _ = w.Write(body) // The client reports a failure.
	}))
	pause := download.FirstPause
	download.FirstPause = time.Millisecond
	t.Cleanup(func() { server.Close(); download.FirstPause = pause })
	t.Setenv("LCNB_SAMPLES", server.URL+"/")
	FreshCache(t)
	return func() string {
		lock.Lock()
		defer lock.Unlock()
		return strings.Join(log, " ")
	}
}

type recorder struct {
	reports []lcnb.Progress
	notes   string
}

func (r *recorder) Progress(p lcnb.Progress) { r.reports = append(r.reports, p) }
func (r *recorder) Note(message string)      { r.notes += message }

func TestDownloadRetriesChecksAndResumes(t *testing.T) {
	sample := Sample{Name: "invented", Credit: "A. Cartographer", Terms: "CC0", source: "owner/name/commit"}
	for _, name := range []string{"files/a.tif", "files/b.tif"} {
		sample.files = append(sample.files, sampleFile{path: name, sha256: fmt.Sprintf("%x", sha256.Sum256([]byte("/owner/name/commit/"+name)))})
	}
	asked := mirror(t, func(address string, attempt int) (int, []byte) {
		switch fmt.Sprint(path.Base(address), attempt) {
		case "a.tif1":
			return http.StatusServiceUnavailable, nil
		case "b.tif1":
			return http.StatusOK, []byte("a login page")
		case "b.tif2":
			return http.StatusNotFound, nil
		}
		return http.StatusOK, []byte(address)
	})
	WantError(t, ErrorOf(sample.Download(t.Context())), "invented", "files/b.tif", "checksum")
	WantError(t, ErrorOf(sample.Download(t.Context())), "files/b.tif", "404", "LCNB_SAMPLES")
	var told recorder
	dir := Must(sample.Download(lcnb.WithReporter(t.Context(), &told)))
	if again := Must(sample.Download(t.Context())); again != dir || asked() != "a.tif a.tif b.tif b.tif b.tif" {
		t.Errorf("asked for %s, and gave %s and then %s", asked(), dir, again)
	}
	WantText(t, string(Must(os.ReadFile(dir+"/files/b.tif"))), "commit/files/b.tif")
	for _, credit := range []string{told.notes, string(Must(os.ReadFile(dir + "/CREDIT.txt")))} {
		WantText(t, credit, "A. Cartographer", "CC0")
	}
	rising := slices.IsSortedFunc(told.reports, func(a, b lcnb.Progress) int { return a.Done - b.Done })
	if last := told.reports[len(told.reports)-1]; !rising || !last.Ended || last.Done != last.Total {
		t.Errorf("the progress was %v", told.reports)
	}
	WantError(t, ErrorOf(OpenSample(t.Context(), "atlantis")), "choose one of west-virginia")
}

const plainHeader = "{'descr': '<f4', 'fortran_order': False, 'shape': (1, 29, 256, 256), }    \n"

func npy(header string, values []byte) []byte {
	return slices.Concat([]byte("\x93NUMPY\x01\x00"), binary.LittleEndian.AppendUint16(nil, uint16(len(header))), []byte(header), values)
}

func npz(array []byte) []byte {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	Must(Must(archive.CreateHeader(&zip.FileHeader{Name: "arr_0.npy"})).Write(array))
	Check(archive.Close())
	return packed.Bytes()
}

func TestPatchArraysAreReadAsTheirHeadersSay(t *testing.T) {
	const size = 4 * 29 * 256 * 256
	read := func(header string, values []byte) ([]byte, error) {
		return readPatchArray(WriteFile(t.TempDir(), "p.npz", string(npz(npy(header, values)))))
	}
	values := make([]byte, size)
	values[4*(2+29*(3+256*5))] = 1 // Channel 2, row 3 and column 5, if the first index runs fastest.
	if !bytes.Equal(Must(read(plainHeader, values)), values) {
		t.Error("a row-major array was reordered")
	}
	if at := bytes.IndexByte(Must(read(strings.Replace(plainHeader, "False", "True", 1), values)), 1); at != 4*((2*256+3)*256+5) {
		t.Errorf("a column-major array's value went to byte %d", at)
	}
	for right, wrong := range map[string]string{"<f4": ">f4", "f4": "i4", "29, 256, 256": "256, 256, 29"} {
		WantError(t, ErrorOf(read(strings.Replace(plainHeader, right, wrong, 1), values)), "not a NumPy archive")
	}
	WantError(t, ErrorOf(read(plainHeader, values[4:])), "not a NumPy archive")
	WantError(t, ErrorOf(read(plainHeader, append(values, 0, 0, 0, 0))), "not a NumPy archive")
}

func FuzzArrayHeader(f *testing.F) {
	f.Add(npy(plainHeader, []byte("values")))
	f.Add(npy(strings.Replace(plainHeader, "False", "True", 1), nil))
	f.Add([]byte("\x93NUMPY\x02\x00\xff\xff\xff\xff{"))
	f.Add([]byte("\x93NUMPY\x01"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		values, columnMajor, ok := cutArrayHeader(raw)
		if !ok {
			return
		}
		header, isTail := strings.CutSuffix(string(raw), string(values))
		if header = strings.ReplaceAll(header, " ", ""); !isTail || !strings.Contains(header, "'<f4'") || columnMajor != strings.Contains(header, "True") {
			t.Errorf("misread %q", raw)
		}
	})
}

// packPatch rebuilds the source's array from the GeoTIFFs that were made of it.
func packPatch(prefix string) []byte {
	godal.RegisterAll()
	values := make([]float32, 29*256*256)
	rest := values
	for _, layer := range []string{"naip-2014", "naip-2011", "lc-2014", "nlcd-2011", "landsat-leaf-on", "landsat-leaf-off"} {
		file := Must(godal.Open(prefix + "_" + layer + ".tif"))
		for _, band := range file.Bands() {
			Check(band.Read(0, 0, rest[:256*256], 256, 256))
			rest = rest[256*256:]
		}
		Check(file.Close())
	}
	return npz(npy(plainHeader, Must(binary.Append(nil, binary.LittleEndian, values))))
}

func TestEveryPinnedChecksumIsOfTheRealFile(t *testing.T) {
	root := RealData(t, "")
	patches := filepath.Join(root, "chesapeake-wv/val/3708035ne-")
	mirror(t, func(address string, _ int) (int, []byte) {
		if stem, isArray := strings.CutSuffix(address, ".npz"); isArray {
			return http.StatusOK, packPatch(patches + stem[len(stem)-1:])
		}
		folder, name := path.Base(path.Dir(address)), path.Base(address)
		for _, local := range []string{"native", "naip-pairs", "terramesh/" + folder} {
			if content, err := os.ReadFile(filepath.Join(root, local, name)); err == nil {
				return http.StatusOK, content
			}
		}
		return http.StatusNotFound, nil
	})
	counts := map[string]int{"west-virginia": 16, "west-virginia-overview": 2, "california": 8, "chile": 1}
	for _, sample := range Samples() {
		scenes := Must(OpenSample(t.Context(), sample.Name))
		if len(scenes) != counts[sample.Name] {
			t.Errorf("%s has %d scenes", sample.Name, len(scenes))
		}
		for _, scene := range scenes {
			Must(scene.Image.Read(scene.Image.Grid().Bounds()))
			if scene.Labels != nil {
				Must(Must(scene.Labels.Align(scene.Image.Grid())).Read(scene.Image.Grid().Bounds()))
			}
		}
	}
	scenes, whole := Must(OpenSample(t.Context(), "west-virginia")), image.Rect(0, 0, 256, 256)
	for i := range 8 {
		got, want := scenes[2*i+1], Must(lcnb.OpenTruth(fmt.Sprint(patches, i, "_lc-2014.tif"), lcnb.Chesapeake))
		if !got.Image.Grid().Equal(want.Grid()) || !slices.Equal(Must(got.Truth.Read(whole)).Pix, Must(want.Read(whole)).Pix) {
			t.Errorf("patch %d differs from its GeoTIFF", i)
		}
	}
}
