package main

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
)

var (
	wordOfName  = regexp.MustCompile(`[\pL\pM\d]+`)
	pieceOfName = regexp.MustCompile(`[\pL\pM]+|\d+`)
	// counter matches what changes along a series of names: a number, or a letter by itself.
	counter = regexp.MustCompile(`^(?:\d+|[a-z])$`)
)

// splitName ignores case and leading zeros.
func splitName(name string, part *regexp.Regexp) []string {
	parts := part.FindAllString(strings.ToLower(name), -1)
	for i, text := range parts {
		parts[i] = cmp.Or(strings.TrimLeft(text, "0"), "0")
	}
	return parts
}

// setKeys splits each name in three ways, the strictest first: into words, into runs of letters or digits, and into the
// set of such runs in its whole path. What all the names begin or end with is left out.
func setKeys(files []*listedFile) {
	for _, f := range files {
		path := download.Redact(f.path)
		stem := paths.Stem(path)
		f.keys = [3][]string{splitName(stem, wordOfName), splitName(stem, pieceOfName), splitName(strings.TrimSuffix(path, filepath.Ext(path)), pieceOfName)}
	}
	for k := range files[0].keys {
		allHave := func(at func([]string) string) bool {
			return !slices.ContainsFunc(files, func(f *listedFile) bool { return len(f.keys[k]) == 0 || at(f.keys[k]) != at(files[0].keys[k]) })
		}
		for allHave(func(key []string) string { return key[0] }) {
			for _, f := range files {
				f.keys[k] = f.keys[k][1:]
			}
		}
		for allHave(func(key []string) string { return key[len(key)-1] }) {
			for _, f := range files {
				f.keys[k] = f.keys[k][:len(f.keys[k])-1]
			}
		}
	}
	for _, f := range files {
		f.keys[2] = slices.Compact(slices.Sorted(slices.Values(f.keys[2])))
	}
}

// pairByName compares names by the parts that occur on both sides. It joins a map and a truth that alone have the
// same such parts, unless they lie in different places.
func pairByName(maps, truths []*listedFile) {
	for k := range maps[0].keys {
		mapsByKey, truthsByKey := bySharedParts(maps, truths, k), bySharedParts(truths, maps, k)
		for key, m := range mapsByKey {
			if truth := truthsByKey[key]; key != "" && len(m) == 1 && len(truth) == 1 && mayBeOnePlace(m[0], truth[0]) {
				join(m[0], truth[0], "name")
			}
		}
	}
}

// bySharedParts groups the unpaired files by those parts of their k-th key that any of the others has.
func bySharedParts(files, others []*listedFile, k int) map[string][]*listedFile {
	known := map[string]bool{}
	for _, other := range others {
		for _, part := range other.keys[k] {
			known[part] = true
		}
	}
	groups := map[string][]*listedFile{}
	for _, f := range unpaired(files) {
		key := strings.Join(slices.DeleteFunc(slices.Clone(f.keys[k]), func(part string) bool { return !known[part] }), " ")
		groups[key] = append(groups[key], f)
	}
	return groups
}

// sortSeries sorts paths that differ only in their counters, with 9 before 10, and reports whether these are such.
func sortSeries(files []*listedFile) bool {
	partsOf := func(f *listedFile) []string { return splitName(f.path, pieceOfName) }
	for _, f := range files {
		if !slices.EqualFunc(partsOf(f), partsOf(files[0]), func(a, b string) bool { return a == b || counter.MatchString(a) && counter.MatchString(b) }) {
			return false
		}
	}
	slices.SortStableFunc(files, func(a, b *listedFile) int {
		return slices.CompareFunc(partsOf(a), partsOf(b), func(x, y string) int { return cmp.Or(len(x)-len(y), cmp.Compare(x, y)) })
	})
	return true
}
