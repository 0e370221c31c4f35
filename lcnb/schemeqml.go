package lcnb

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
)

const maxStyleBytes = 32 << 20

// A style holds the parts of a QGIS layer style that name classes.
type style struct {
	XMLName    xml.Name        `xml:"qgis"`
	Palette    []styleEntry    `xml:"pipe>rasterrenderer>colorPalette>paletteEntry"`
	Ramp       []styleEntry    `xml:"pipe>rasterrenderer>rastershader>colorrampshader>item"`
	Categories []styleCategory `xml:"renderer-v2>categories>category"`
	Symbols    []styleSymbol   `xml:"renderer-v2>symbols>symbol"`
}

type styleEntry struct {
	Value string `xml:"value,attr"`
	Label string `xml:"label,attr"`
	Color string `xml:"color,attr"`
	Alpha string `xml:"alpha,attr"`
}

type styleCategory struct {
	styleEntry
	Symbol string       `xml:"symbol,attr"`
	Merged []styleEntry `xml:"val"`
}

// A styleSymbol has its properties in Options, or in Props if an older QGIS saved it.
type styleSymbol struct {
	Name  string `xml:"name,attr"`
	Props []struct {
		Key   string `xml:"k,attr"`
		Value string `xml:"v,attr"`
	} `xml:"layer>prop"`
	Options []struct {
		Key   string `xml:"name,attr"`
		Value string `xml:"value,attr"`
	} `xml:"layer>Option>Option"`
}

func readStyle(path string) (*Scheme, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, paths.Error(path, err)
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxStyleBytes+1))
	if err != nil {
		return nil, paths.Error(path, err)
	}
	entries, err := parseStyle(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return schemeOfLegend(path, entries)
}

func parseStyle(raw []byte) (entries []legendEntry, err error) {
	if len(raw) > maxStyleBytes {
		return nil, fmt.Errorf("is over %d MB, too large for a QGIS style", maxStyleBytes>>20)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil || !utf8.Valid(text) {
		return nil, errors.New("is not UTF-8 text; save the style from QGIS again")
	}
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var s style
	if err := decoder.Decode(&s); err != nil {
		return nil, fmt.Errorf("is not a QGIS style, or is truncated (%w); save it from the layer's properties, with Style > Save Style", err)
	}
	for _, e := range slices.Concat(s.Palette, s.Ramp) {
		entries = append(entries, legendEntry{e.Value, e.Label, styleColor(e.Color), e.Alpha == "0"})
	}
	if entries = append(entries, s.categories()...); len(entries) == 0 {
		return nil, errors.New(`this QGIS style lists no classes; style a raster as "Paletted/Unique values", or features as "Categorized"`)
	}
	return entries, nil
}

// categories numbers the classes from 1 if features hold their names.
func (s style) categories() (entries []legendEntry) {
	colors := map[string]string{}
	for _, symbol := range s.Symbols {
		colors[symbol.Name] = symbol.color()
	}
	for _, category := range s.Categories {
		for _, e := range append(category.Merged, category.styleEntry) {
			if e.Value != "" && e.Value != "NULL" { // Those stand for all other values.
				entries = append(entries, legendEntry{value: e.Value, label: category.Label, color: colors[category.Symbol]})
			}
		}
	}
	if slices.ContainsFunc(entries, func(e legendEntry) bool { _, isNumber := table.Float(e.value); return !isNumber }) {
		for i, e := range entries {
			entries[i].value, entries[i].label = strconv.Itoa(i+1), e.value
		}
	}
	return entries
}

func (s styleSymbol) color() string {
	properties := map[string]string{}
	for _, p := range s.Props {
		properties[p.Key] = cmp.Or(properties[p.Key], p.Value)
	}
	for _, p := range s.Options {
		properties[p.Key] = cmp.Or(properties[p.Key], p.Value)
	}
	return styleColor(cmp.Or(properties["color"], properties["line_color"]))
}

// styleColor drops the alpha from "r,g,b,a" and "#aarrggbb".
func styleColor(text string) string {
	if parts := strings.Split(text, ","); len(parts) > 3 {
		return strings.Join(parts[:3], ",")
	}
	if len(text) == 9 && text[0] == '#' {
		return "#" + text[3:]
	}
	return text
}
