package unlabelled

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/roles"
)

// Named returns the scheme of k clusters, with a mapping to the classes that names gives by cluster number.
// A nil target is made from the names.
func Named(k int, names map[int]string, target *lcnb.Scheme) (*lcnb.Scheme, error) {
	scheme, given := Scheme(k), make([]string, k)
	for _, cluster := range slices.Sorted(maps.Keys(names)) {
		if cluster < 1 || cluster > k {
			return nil, fmt.Errorf("there is no cluster %d; the model's are numbered 1 to %d", cluster, k)
		}
		if name := names[cluster]; !slices.Contains([]string{"", "nodata", "no data"}, table.Fold(name)) {
			given[cluster-1] = strings.Join(strings.Fields(name), " ")
		}
	}
	if strings.Join(given, "") == "" {
		return nil, errors.New("no cluster is given a class; name at least one")
	}
	if target == nil {
		var err error
		if target, err = targetOf(given); err != nil {
			return nil, err
		}
	}
	if err := target.Validate(); err != nil {
		return nil, err
	}
	if target.Equal(scheme) {
		return nil, errors.New("the target is the clusters themselves; choose other classes")
	}
	mapping := lcnb.Mapping{To: target, Usual: true}
	for i, name := range given {
		link := lcnb.Link{Code: lcnb.NoData}
		if name != "" {
			at := find(target, name)
			if at < 0 {
				return nil, fmt.Errorf("cluster %d: %q is not a name or a code of the scheme %v", i+1, name, target)
			}
			link.Code = target.Classes[at].Code
		}
		mapping.Links = append(mapping.Links, link)
	}
	scheme.Mappings = []lcnb.Mapping{mapping}
	return scheme, nil
}

// find returns the position of the class with that name, or else with that code, or -1.
func find(scheme *lcnb.Scheme, text string) int {
	if at := slices.IndexFunc(scheme.Classes, func(c lcnb.Class) bool { return table.Fold(c.Name) == table.Fold(text) }); at >= 0 {
		return at
	}
	return slices.IndexFunc(scheme.Classes, func(c lcnb.Class) bool { return strconv.Itoa(scheme.SourceCode(c.Code)) == table.Number(text) })
}

// targetOf has a class for each name. They are numbered from 1 in alphabetical order, so that the codes do not
// depend on the clusters' order.
func targetOf(names []string) (*lcnb.Scheme, error) {
	target := &lcnb.Scheme{Name: "classes"}
	for i, name := range names {
		if _, isCode := table.Float(name); isCode {
			return nil, fmt.Errorf("cluster %d: %s is a code; give the class's name, or a target scheme that has the code", i+1, name)
		}
		if name != "" && find(target, name) < 0 {
			target.Classes = append(target.Classes, lcnb.Class{Name: name})
		}
	}
	slices.SortFunc(target.Classes, func(a, b lcnb.Class) int { return strings.Compare(table.Fold(a.Name), table.Fold(b.Name)) })
	for i := range target.Classes {
		target.Classes[i].Code = uint8(i + 1)
	}
	recolor(target)
	return target, nil
}

// recolor gives the first class of each role its customary colour, and the others any that is unlike those.
func recolor(target *lcnb.Scheme) {
	customary := map[roles.Role]uint32{
		roles.Water: 0x2166ac, roles.Tree: 0x1b6e37, roles.LowVegetation: 0xa6db7a, roles.Vegetation: 0x7f9f3a, roles.Built: 0xc4281b, roles.Bare: 0xe2c8a0,
	}
	spare := []uint32{0xedc948, 0xb07aa1, 0x76b7b2, 0xf28e2b, 0x707070, 0xff9da7, 0x9c755f}
	for i, class := range roles.Of(target) {
		color := colorOf(len(firstColors) + i)
		if hex, ok := customary[class.Role]; ok {
			color = rgb(hex)
			delete(customary, class.Role)
		} else if len(spare) > 0 {
			color, spare = rgb(spare[0]), spare[1:]
		}
		target.Classes[i].Color = color
	}
}
