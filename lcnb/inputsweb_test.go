package lcnb_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

const signature = "?sig=SECRET"

// eachServer serves a folder over HTTPS in each of the ways that servers do. Like a store
// of signed links, they answer only a GET that has a signature.
func eachServer(t *testing.T, test func(t *testing.T, dir, address string)) {
	for _, kind := range []string{"ranges", "no ranges", "no validators"} {
		t.Run(kind, func(t *testing.T) {
			FreshCache(t)
			dir := t.TempDir()
			server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				content, err := os.ReadFile(filepath.Join(dir, r.URL.Path+r.URL.Query().Get("id")))
				switch {
				case r.Method != http.MethodGet || !r.URL.Query().Has("sig"):
					w.WriteHeader(http.StatusForbidden)
					return
				case err != nil:
					http.NotFound(w, r)
					return
				case r.URL.Query().Has("id"):
					w.Header().Set("Last-Modified", "Mon, 02 Jan 2006 15:04:05 GMT")
				case kind != "no validators":
					w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256(content)))
				}
				if kind == "no ranges" {
					r.Header.Del("Range")
				}
				http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
			}))
			defer server.Close()
			certificate := WriteFile(t.TempDir(), "server.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
			t.Setenv("SSL_CERT_FILE", certificate)
			t.Setenv("CURL_CA_BUNDLE", certificate)
			t.Setenv("no_proxy", "127.0.0.1")
			test(t, dir, server.URL)
		})
	}
}

func TestFilesOnTheWebReadAndShowTheirChanges(t *testing.T) {
	eachServer(t, func(t *testing.T, dir, address string) {
		open := func(name string) *lcnb.Image {
			im, err := lcnb.OpenImage(address + name)
			if err != nil {
				t.Fatal(err)
			}
			return im
		}
		want := Must(lcnb.OpenImage(photo.WriteIn(dir)))
		im := open("/raster.tif" + signature)
		wantSameImage(t, im, want)
		id := Must(im.Fingerprint())
		if im.Name() != address+"/raster.tif" || Must(open("/raster.tif?sig=RENEWED").Fingerprint()) != id {
			t.Errorf("the signature is part of %v", im)
		}
		changed := photo
		changed.Value = func(x, y, band int) float64 { return texture(y, x, band) }
		want = Must(lcnb.OpenImage(changed.WriteIn(dir)))
		im = open("/raster.tif" + signature)
		if wantSameImage(t, im, want); Must(im.Fingerprint()) == id {
			t.Error("the change went unseen")
		}

		Check(os.Rename(zipOf(t, want.Name(), "a.zip"), filepath.Join(dir, "a.zip")))
		wantSameImage(t, open("/a.zip"+signature), want)
		wantSameImage(t, open("/a.zip/in/raster.tif"+signature), want)

		// Two files of one size and date, which only the query tells apart.
		Check(os.Rename(row(godal.Byte, 1, 1).Write(t), filepath.Join(dir, "get1")))
		Check(os.Rename(row(godal.Byte, 1, 2).Write(t), filepath.Join(dir, "get2")))
		first, second := open("/get"+signature+"&id=1"), open("/get"+signature+"&id=2")
		if wantValues(t, append(valuesOf(first), valuesOf(second)...), 0, 1, 2); Must(first.Fingerprint()) == Must(second.Fingerprint()) {
			t.Error("two files share a fingerprint")
		}

		WriteFile(dir, "points.geojson", geoJSON(feature(`"class": 2`, "Point", "[530000.5, 4149999.5]")))
		wantCodes(t, Must(lcnb.Options{}.OpenLabelsOn(utm(2, 1), address+"/points.geojson"+signature, lcnb.MSD)), 2, none)
	})
}

func TestFailuresOnTheWebNameTheCauseAndNoSecret(t *testing.T) {
	eachServer(t, func(t *testing.T, dir, address string) {
		var shown strings.Builder
		gdalio.Warnings = &shown
		defer func() { gdalio.Warnings = os.Stderr }()
		fails := func(err error, parts ...string) {
			t.Helper()
			WantError(t, err, parts...)
			fmt.Fprintln(&shown, err)
		}
		WriteFile(dir, "page.tif", "<html>Sign in</html>")
		WriteFile(dir, "text.tif", "neither")
		WriteFile(dir, "empty.tif", "")
		cutShort(photo.WriteIn(dir))
		for name, cause := range map[string]string{"/absent.tif": "404", "/page.tif": "web page", "/text.tif": "not a raster", "/empty.tif": "empty", "/raster.tif": "truncated"} {
			fails(readAll(address+name+signature), address+name, cause)
		}
		WriteFile(dir, "points.geojson", geoJSON(feature(`"class": 9`, "Point", "[530000.5, 4149999.5]")))
		points := address + "/points.geojson" + signature
		fails(ErrorOf(lcnb.Options{}.OpenLabelsOn(utm(2, 1), points, nil)), "name its scheme")
		fails(ErrorOf(lcnb.Options{Radius: -1}.OpenLabelsOn(utm(2, 1), points, lcnb.MSD)), "radius")
		fails(ErrorOf(lcnb.Options{}.OpenLabelsOn(utm(2, 1), points, lcnb.MSD)), `"9"`)
		Check(os.Rename(tiffThatWarns(t), filepath.Join(dir, "unsorted.tif")))
		Check(readAll(address + "/unsorted.tif" + signature))
		if WantText(t, shown.String(), "warning: "); strings.Contains(shown.String(), "SECRET") || strings.Contains(shown.String(), "points.aux") {
			t.Errorf("the secret or a guess at a sidecar shows in:\n%s", shown.String())
		}
	})
}
